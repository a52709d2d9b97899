// Makes a gift of a charge or hold that the provider has and the books don't. It then behaves as any other.
import * as z from "zod/mini";
import { voidCopy } from "@/lib/books/corrections/withdraw-gift";
import { matchLateGifts } from "@/lib/books/deposits/match-late-gifts";
import { placeOf, type PaymentConnection } from "@/lib/connections/accounts/connection";
import { connectionById, paymentOrg, type PaymentOrg } from "@/lib/connections/accounts/payment-org";
import { jobsAfter } from "@/lib/giving/gifts/change-gift";
import { applyProgress, syncPayment } from "@/lib/giving/gifts/follow-gift";
import { HOLD_MS } from "@/lib/giving/lookups/timing";
import { applyReportedReversals } from "@/lib/giving/refunds/apply-reported-reversals";
import { allocate, toColumns } from "@/lib/input/allocations";
import { dayIn, middayOf } from "@/lib/input/days";
import { optionalField } from "@/lib/input/field";
import { formatMoney } from "@/lib/input/money";
import { accept } from "@/lib/input/parsed";
import { isUuid } from "@/lib/input/text";
import { db, transaction, type AttentionItem, type Donation, type Tx } from "@/lib/platform/db";
import { connectionJob, queue } from "@/lib/platform/queue";
import { found, parseOrRefuse, Refusal } from "@/lib/platform/refusal";
import { derivedUuid } from "@/lib/platform/secrets";
import type { Transaction } from "@/lib/ports/gateway";
import { takeDonorsTurn } from "@/lib/records/donors/list-donors";
import { audit, type Actor } from "@/lib/records/history/audit";
import { recordEvent } from "@/lib/records/history/record-event";
import { findCharge } from "./find-charge";
import { purposeOf, type Choices } from "./purpose-of-charge";
import { voidImportedCopies } from "./void-imported-copies";

export function isAdoptable({ kind }: Pick<AttentionItem, "kind">): boolean {
  return kind === "only_at_gateway" || kind === "hold_only_at_gateway";
}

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
  choices: Choices;
}

function statusOf({ type, isDebit, settled }: Transaction): "held" | "processing" | "succeeded" {
  if (type === "hold") return "held";
  return isDebit && !settled ? "processing" : "succeeded";
}

async function storeGift(
  tx: Tx,
  { actor, org, connection, item, charge, choices }: Adoption,
): Promise<Donation> {
  const { transactionId, approvalCode, last4, isDebit, amountCents = 0 } = charge;
  const { giver, parts, feeCents, recurringGiftId } = await purposeOf(tx, item, charge, choices);
  const status = statusOf(charge);
  const gaveAt = charge.day ? middayOf(charge.day) : (charge.at ?? new Date());
  const { invoiceNumber = null } = charge;
  const isInvoiceFree = invoiceNumber && !(await tx.donation.findUnique({ where: { invoiceNumber } }));
  const gift = await tx.donation.create({
    data: {
      ...placeOf(connection),
      ...giver,
      ...toColumns(allocate(parts, amountCents, feeCents)),
      // As a renewal's is made, so that a poll which finds the same charge can't record it again.
      id: derivedUuid([org.referencePrefix, connection.mode, connection.merchantKey, transactionId]),
      orgId: org.id,
      source: charge.type === "renewal" ? "renewal" : "online",
      method: isDebit ? "bank" : "card",
      clearedAt: isDebit && status === "succeeded" ? new Date() : null,
      invoiceNumber: isInvoiceFree ? invoiceNumber : null,
      giftDate: charge.day ?? dayIn(org.timeZone, gaveAt),
      gaveAt,
      status,
      amountCents,
      feeCents,
      recurringGiftId,
      transactionId,
      approvalCode,
      last4,
    },
  });
  if (status === "held") {
    const lapsesAt = charge.lapsesAt ?? new Date(gaveAt.getTime() + HOLD_MS);
    await tx.hold.create({ data: { donationId: gift.id, orgId: org.id, amountCents, lapsesAt } });
  }
  const detail = `Adopted from the provider’s transaction ${transactionId}.`;
  await recordEvent(
    { orgId: org.id, donationId: gift.id },
    { type: `donation.${status}`, detail, actor: actor.name, jobs: jobsAfter(gift, status) },
    tx,
  );
  return gift;
}

async function claimantOf(tx: Tx, connectionId: string, transactionId: string): Promise<Donation | null> {
  return tx.donation.findFirst({
    where: {
      transactions: { some: { providerId: transactionId, connectionId, kind: { in: ["sale", "hold"] } } },
    },
  });
}

/** Two people who adopt one charge take turns, and the second finds the first's gift. */
function adopt(adoption: Adoption): Promise<Donation> {
  const { actor, connection, item, charge, choices } = adoption;
  return transaction(async (tx) => {
    await takeDonorsTurn(tx, actor.orgId);
    let gift = await claimantOf(tx, connection.id, charge.transactionId);
    if (!gift) {
      gift = await storeGift(tx, adoption);
      if (choices.replacesId) await voidCopy(tx, actor, choices.replacesId, gift);
      await audit(
        actor,
        "Adopted a charge",
        `${formatMoney(gift.amountCents)}, transaction ${charge.transactionId}`,
        tx,
      );
    }
    await tx.attentionItem.updateMany({
      where: { id: item.id },
      data: { donationId: gift.id, settledAt: new Date(), settledBy: actor.name, note: "Adopted as a gift." },
    });
    // If this process ends now, the comparison does what is left.
    await queue([connectionJob("compare-books", connection, 60)], tx);
    return gift;
  });
}

/** Gives the gift's id. Adopting it again changes nothing. */
export async function adoptCharge(actor: Actor, itemId: string, typed: unknown = {}): Promise<string> {
  const where = { orgId: actor.orgId, id: itemId };
  const item = found(isUuid(itemId) ? await db().attentionItem.findFirst({ where }) : null, "item");
  if (!isAdoptable(item)) throw new Refusal(409, "This item is not about a charge that the books lack.");
  const choices = parseOrRefuse(schema, typed);
  const [connectionId = "", transactionId = ""] = item.subject.split(" ");
  const claimant = await claimantOf(db(), connectionId, transactionId);
  if (claimant && item.settledAt) return claimant.id;

  const org = await paymentOrg(actor.orgId);
  const connection = connectionById(org, connectionId);
  const { charge, rows } = await findCharge(connection, item, transactionId);
  const gift = await adopt({ actor, org, connection, item, charge, choices });
  await applyProgress(gift, rows);
  if (gift.status === "succeeded") await applyReportedReversals(gift, rows);
  await syncPayment(org, connectionId, charge.transactionId);
  await voidImportedCopies(connection);
  await matchLateGifts(org, connection);
  return gift.id;
}
