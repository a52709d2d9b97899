import * as z from "zod/mini";
import { reportReturn } from "@/lib/books/corrections/report-return";
import { paymentOrg } from "@/lib/connections/accounts/payment-org";
import { settleDebit } from "@/lib/giving/gifts/settle-debit";
import { recordCapture, recordRelease } from "@/lib/giving/gifts/settle-hold";
import { dropRequest } from "@/lib/giving/holds/end-hold";
import { approvedStatus, settleGift } from "@/lib/giving/gifts/settle-gift";
import { moveRecurringGift } from "@/lib/giving/recurring/move-recurring-gift";
import { MARKED_BY_HAND, settleRefund } from "@/lib/giving/refunds/settle-refund";
import { settleHeld } from "@/lib/giving/renewals/restored";
import { textField } from "@/lib/input/people";
import { isUuid } from "@/lib/input/text";
import { db, transaction, type AttentionItem } from "@/lib/platform/db";
import { found, invalidField, parseOrRefuse } from "@/lib/platform/refusal";
import type { AttentionKind } from "@/lib/records/attention/kinds";
import { audit, type Actor } from "@/lib/records/history/audit";
import { recordEvent } from "@/lib/records/history/record-event";
import { orgById } from "@/lib/records/orgs/find-org";

/** What an admin can report having found. Items of other kinds are settled by the note alone. */
export const FINDINGS: Partial<Record<AttentionKind, Record<string, string>>> = {
  unknown_gift: { paid: "The card was charged", unpaid: "The card was not charged" },
  checkout_unread: { keep: "Keep asking", unpaid: "The donor did not pay" },
  checkout_differs: { unpaid: "The payment is refunded" },
  renewal_held: { charged: "The card was charged", uncharged: "The card was not charged; charge it now" },
  debit_overdue: { settled: "The money arrived", bounced: "The debit was returned", keep: "Keep waiting" },
  hold_unknown: {
    captured: "It was captured, as asked",
    released: "It was released",
    open: "It is still only held",
  },
  unknown_refund: { refunded: "The money went back", unrefunded: "The money did not go back" },
  only_in_books: { keep: "The gift is right; keep it", withdraw: "The card was not charged" },
  cancel_stuck: { deleted: "The contract is gone from the gateway", keep: "Keep trying" },
};

const schema = z.object({
  id: z.string(),
  finding: textField("the finding"),
  transactionId: textField("the transaction ID", { max: 50 }),
  note: textField("a note on what you found", { required: true, max: 1000, multiline: true }),
});

async function applyFinding(
  actor: Actor,
  item: AttentionItem,
  input: z.output<typeof schema>,
): Promise<void> {
  const { orgId, subject: id } = item;
  const by = { actor: actor.name, transactionId: input.transactionId || undefined };
  const { finding } = input;
  if (finding === "paid" || finding === "unpaid" || finding === "withdraw") {
    const gift = await db().donation.findFirstOrThrow({ where: { orgId, id } });
    const detail = `Marked by hand as ${finding === "paid" ? "charged" : "not charged"}.`;
    await settleGift(await paymentOrg(orgId), gift, {
      ...by,
      detail,
      message: detail,
      status: finding === "paid" ? await approvedStatus(gift) : "failed",
      correction: finding === "withdraw",
    });
  } else if (finding === "refunded" || finding === "unrefunded") {
    await settleRefund(await db().refund.findFirstOrThrow({ where: { orgId, id } }), {
      actor: actor.name,
      status: finding === "refunded" ? "succeeded" : "failed",
      message: MARKED_BY_HAND,
    });
  } else if (finding === "charged" || finding === "uncharged") {
    await settleHeld(await paymentOrg(orgId), item.subject, finding === "charged", by);
  } else if (finding === "settled") {
    await settleDebit({ orgId, id }, { ...by, detail: "Marked by hand as settled." });
  } else if (finding === "bounced") {
    await reportReturn(actor, await orgById(orgId), id, {
      reason: input.note.slice(0, 300).replace(/\s+/g, " "),
    });
  } else if (item.kind === "hold_unknown") {
    const { donation, ...hold } = await db().hold.findUniqueOrThrow({
      where: { donationId: id },
      include: { donation: true },
    });
    const how = "Marked by hand.";
    if (finding === "captured")
      await recordCapture(donation, { ...by, how, amountCents: hold.askedCents ?? undefined });
    else
      await (finding === "released"
        ? recordRelease(donation, `The hold was released. ${how}`)
        : dropRequest(donation, hold, how));
  } else if (finding === "deleted") {
    await moveRecurringGift({ orgId, id }, "cancel", {
      detail: "Marked by hand as deleted at the gateway.",
      actor: actor.name,
    });
  }
}

/** Gives a sentence that says how it went. */
export async function settleByHand(actor: Actor, typed: unknown): Promise<string> {
  const input = parseOrRefuse(schema, typed);
  const where = { orgId: actor.orgId, id: input.id, settledAt: null };
  const item = found(isUuid(input.id) ? await db().attentionItem.findFirst({ where }) : null, "open item");
  const findings = FINDINGS[item.kind as AttentionKind];
  if (findings && !Object.hasOwn(findings, input.finding))
    throw invalidField("finding", "Say what you found.");
  if (findings) await applyFinding(actor, item, input);
  const staysOpen = item.kind !== "only_in_books" && input.finding === "keep";

  await transaction(async (tx) => {
    const settled = { settledAt: new Date(), settledBy: actor.name, note: input.note };
    // Settling a refund withdraws its item, and the note must outlive that.
    if (!staysOpen)
      await tx.attentionItem.upsert({
        where: { id: item.id },
        create: { ...item, ...settled },
        update: settled,
      });
    await audit(
      actor,
      staysOpen ? "Left an item open" : "Settled an item by hand",
      `${item.summary} Note: ${input.note}`,
      tx,
    );
    const subject = {
      orgId: item.orgId,
      donationId: item.donationId ?? undefined,
      recurringGiftId: item.recurringGiftId ?? undefined,
    };
    if (item.donationId ?? item.recurringGiftId)
      await recordEvent(subject, { type: "note", detail: input.note, actor: actor.name }, tx);
  });
  return staysOpen
    ? "Almoner keeps trying. The item stays here until the gateway confirms."
    : "The item is settled.";
}
