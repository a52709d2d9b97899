// Makes a gift of a charge or hold that the provider has and the books don't. It then behaves as any other.
import * as z from "zod/mini";
import { voidCopy } from "@/lib/books/corrections/withdraw-gift";
import { bookReturns } from "@/lib/books/deposits/book-returns";
import { matchLateGifts } from "@/lib/books/deposits/match-late-gifts";
import { placeOf, type PaymentConnection } from "@/lib/connections/accounts/connection";
import { connectionById, paymentOrg, type PaymentOrg } from "@/lib/connections/accounts/payment-org";
import { changeGift, jobsAfter } from "@/lib/giving/gifts/change-gift";
import { applyProgress, syncPayment } from "@/lib/giving/gifts/follow-gift";
import { HOLD_MS } from "@/lib/giving/lookups/timing";
import { markPaidByBank } from "@/lib/giving/recurring/recurring-gift";
import { applyReportedReversals } from "@/lib/giving/refunds/apply-reported-reversals";
import { allocate, toColumns } from "@/lib/input/allocations";
import { dayIn, middayOf } from "@/lib/input/days";
import { optionalField } from "@/lib/input/field";
import { formatMoney } from "@/lib/input/money";
import { accept } from "@/lib/input/parsed";
import { isUuid } from "@/lib/input/text";
import { db, transaction, type AttentionItem, type Donation, type Tx } from "@/lib/platform/db";
import { hurry } from "@/lib/platform/queue";
import { found, parseOrRefuse, Refusal } from "@/lib/platform/refusal";
import { derivedUuid } from "@/lib/platform/secrets";
import type { Transaction } from "@/lib/ports/gateway";
import { takeDonorsTurn } from "@/lib/records/donors/list-donors";
import { audit, type Actor } from "@/lib/records/history/audit";
import { recordEvent } from "@/lib/records/history/record-event";
import { chargeOfItem, findCharge } from "./find-charge";
import { purposeOf, type Choices } from "./purpose-of-charge";
import { voidImportedCopies } from "./void-imported-copies";

export function isAdoptable({ kind }: Pick<AttentionItem, "kind">): boolean {
  return ["only_at_gateway", "hold_only_at_gateway", "checkout_differs"].includes(kind);
}

/** The receipt waits for the gift's refunds and disputes to be read, or else this long. */
const CATCH_UP_SECONDS = 600;

const schema = z.object(
  { donorId: optionalField(accept), fundId: optionalField(accept), replacesId: optionalField(accept) },
  "The body must be a JSON object.",
);

interface Adoption {
  actor: Actor;
  org: PaymentOrg;
  connection: PaymentConnection;
  item: AttentionItem;
  charge: Transaction;
  hold?: Transaction;
  choices: Choices;
}

function statusOf({ type, isDebit, settled, returned }: Transaction): "held" | "processing" | "succeeded" {
  if (type === "hold") return "held";
  return isDebit && (!settled || returned) ? "processing" : "succeeded";
}

function timeOf({ day, at }: Transaction): Date {
  return day ? middayOf(day) : (at ?? new Date());
}

async function storeGift(
  tx: Tx,
  { actor, org, connection, item, charge, hold, choices }: Adoption,
): Promise<Donation> {
  const { transactionId, approvalCode, last4, isDebit, amountCents = 0 } = charge;
  const { giver, isErased, parts, feeCents, recurringGiftId, details } = await purposeOf(
    tx,
    item,
    charge,
    choices,
  );
  const status = statusOf(charge);
  // A gift that was held keeps the day on which it was given.
  const given = hold ?? charge;
  const gaveAt = timeOf(given);
  const { invoiceNumber = null } = charge;
  const isInvoiceFree = invoiceNumber && !(await tx.donation.findUnique({ where: { invoiceNumber } }));
  const gift = await tx.donation.create({
    data: {
      ...placeOf(connection),
      ...giver,
      ...details,
      ...toColumns(allocate(parts, amountCents, feeCents)),
      // As a renewal's is made, so that a poll which finds the same charge can't record it again.
      id: derivedUuid([org.referencePrefix, connection.mode, connection.merchantKey, transactionId]),
      orgId: org.id,
      source: charge.type === "renewal" ? "renewal" : "online",
      method: isDebit ? "bank" : "card",
      clearedAt: isDebit && status === "succeeded" ? new Date() : hold && timeOf(charge),
      invoiceNumber: isInvoiceFree ? invoiceNumber : null,
      giftDate: given.day ?? dayIn(org.timeZone, gaveAt),
      gaveAt,
      status,
      amountCents,
      feeCents,
      recurringGiftId,
      transactionId,
      approvalCode,
      last4: isErased ? null : last4,
    },
  });
  if (isDebit && recurringGiftId) await markPaidByBank(recurringGiftId, tx);
  if (status === "held") {
    const lapsesAt = charge.lapsesAt ?? new Date(gaveAt.getTime() + HOLD_MS);
    await tx.hold.create({ data: { donationId: gift.id, orgId: org.id, amountCents, lapsesAt } });
  }
  const detail = `Adopted from the provider’s transaction ${transactionId}.`;
  const delaySeconds = status === "succeeded" ? CATCH_UP_SECONDS : 0;
  const jobs = jobsAfter(gift, status).map((job) => ({ ...job, delaySeconds }));
  await recordEvent(
    { orgId: org.id, donationId: gift.id },
    { type: `donation.${status}`, detail, actor: actor.name, jobs },
    tx,
  );
  return gift;
}

function claimantOf(tx: Tx, connectionId: string, transactionIds: string[]): Promise<Donation | null> {
  const claim = { providerId: { in: transactionIds }, connectionId };
  return tx.donation.findFirst({
    where: { transactions: { some: { ...claim, kind: { in: ["sale", "hold"] } } } },
  });
}

/** Two people who adopt one charge take turns, and the second finds the first's gift. */
function adopt(adoption: Adoption): Promise<Donation> {
  const { actor, connection, item, charge, choices } = adoption;
  const { transactionId, originalTransactionId } = charge;
  return transaction(async (tx) => {
    await takeDonorsTurn(tx, actor.orgId);
    // A capture belongs to the gift that has its hold.
    const claimant = await claimantOf(tx, connection.id, [
      transactionId,
      originalTransactionId ?? transactionId,
    ]);
    const gift = claimant ?? (await storeGift(tx, adoption));
    if (choices.replacesId) await voidCopy(tx, actor, choices.replacesId, gift);
    if (claimant) return claimant;
    if (item.kind === "checkout_differs") {
      const detail = `What the page took is a gift of its own, transaction ${transactionId}.`;
      await changeGift(
        { id: item.subject, orgId: item.orgId },
        { status: "failed", detail, actor: actor.name },
        tx,
      );
    }
    await audit(
      actor,
      "Adopted a charge",
      `${formatMoney(gift.amountCents)}, transaction ${transactionId}`,
      tx,
    );
    return gift;
  });
}

/** Records all that has happened to the charge since it was made. */
async function catchUp(
  { org, connection, charge }: Adoption,
  gift: Donation,
  rows: Transaction[],
): Promise<void> {
  await applyProgress(gift, rows);
  const synced = await syncPayment(org, connection.id, charge.transactionId);
  if (synced.kind !== "ok")
    throw new Refusal(
      503,
      `The gift is recorded, but its refunds and disputes could not be read, so please adopt it again. ${synced.message}`,
    );
  await applyReportedReversals(gift, rows);
  await voidImportedCopies(connection);
  await matchLateGifts(org, connection);
  await bookReturns(connection);
}

/** Gives the gift's id. The item stays open until the gift is up to date, and adopting it again does what is left. */
export async function adoptCharge(actor: Actor, itemId: string, typed: unknown = {}): Promise<string> {
  const where = { orgId: actor.orgId, id: itemId };
  const item = found(isUuid(itemId) ? await db().attentionItem.findFirst({ where }) : null, "item");
  const place = isAdoptable(item) && (await chargeOfItem(item));
  if (!place) throw new Refusal(409, "This item is not about a charge that the books lack.");
  const choices = parseOrRefuse(schema, typed);
  const claimant = await claimantOf(db(), place.connectionId, [place.transactionId]);
  if (claimant && item.settledAt && !choices.replacesId) return claimant.id;

  const org = await paymentOrg(actor.orgId);
  const connection = connectionById(org, place.connectionId);
  const { charge, hold, rows } = await findCharge(connection, item, place.transactionId);
  const adoption = { actor, org, connection, item, charge, hold, choices };
  const gift = await adopt(adoption);
  await catchUp(adoption, gift, rows);
  await hurry(jobsAfter(gift, "succeeded"));
  await db().attentionItem.updateMany({
    where,
    data: { donationId: gift.id, settledAt: new Date(), settledBy: actor.name, note: "Adopted as a gift." },
  });
  return gift.id;
}
