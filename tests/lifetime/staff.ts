// What the treasurer does in the dashboard. When an item asks what the portal shows, they answer truly.
import { randomUUID } from "node:crypto";
import { settleByHand } from "@/lib/books/reconcile/settle-by-hand";
import { refundGift } from "@/lib/giving/refunds/refund-gift";
import { sendAgain } from "@/lib/messages/outbox/messages";
import { db, pool } from "@/lib/platform/db";
import { pass, SECOND } from "./clock";
import { newDice } from "./dice";
import { unlessRefused } from "./donors";
import { idAt } from "./owner";

const OPEN_ITEMS = `
  SELECT item.id, kind, subject, coalesce(refund.invoice_number, gift.invoice_number) AS invoice, refund.is_void AS "isVoid",
    gift.transaction_id AS "transactionId", standing.reference,
    coalesce(gift.merchant_key, standing.merchant_key) AS "merchantKey", coalesce(gift.email, standing.payer->>'email') AS email
  FROM attention_items item
  LEFT JOIN donations gift ON gift.id = item.donation_id
  LEFT JOIN refunds refund ON refund.id::text = subject
  LEFT JOIN recurring_gifts standing ON standing.id = item.recurring_gift_id
  WHERE settled_at IS NULL ORDER BY item.created_at, kind, gift.gave_at, standing.subscription_id, subject`;

export function newStaff(life) {
  const { world, note } = life;
  const dice = newDice(life.seed, "staff");
  const actor = { orgId: life.org.id, name: "the treasurer" };
  const stands = (entry) => entry.code === 0 && !entry.voided && !entry.reversed;
  const inLedger = (merchantKey, type, invoice) =>
    world.merchants[merchantKey].ledger.findLast(
      (entry) => entry.type === type && entry.invoiceNumber === invoice && stands(entry),
    );

  const FINDINGS = {
    unknown_gift({ merchantKey, invoice }) {
      const sale = inLedger(merchantKey, "Sale", invoice);
      return sale ? { finding: "paid", transactionId: String(sale.pnRef) } : { finding: "unpaid" };
    },
    unknown_refund({ merchantKey, invoice, isVoid, transactionId }) {
      const made = isVoid
        ? life.charges.get(idAt({ merchantKey }, transactionId)).entry.voided
        : inLedger(merchantKey, "Return", invoice);
      return { finding: made ? "refunded" : "unrefunded" };
    },
    only_in_books: () => ({ finding: "keep" }),
    cancel_stuck({ merchantKey, reference }) {
      if (dice.chance(0.7)) return { finding: "keep" };
      for (const { id, key } of Object.values(world.merchants[merchantKey].contracts))
        if (id === reference) life.portals[merchantKey].deleteContract(key);
      return { finding: "deleted" };
    },
  };

  async function clearTheList() {
    for (const item of (await pool().query(OPEN_ITEMS)).rows) {
      await pass(SECOND);
      const found = FINDINGS[item.kind]?.(item) ?? {};
      await unlessRefused(settleByHand(actor, { id: item.id, note: "Seen.", ...found }));
      note("item dismissed", `${item.kind} ${found.finding ?? ""}`, item.email);
    }
  }

  async function refund() {
    const merchant = dice.pick(life.merchants);
    const entry = dice.pick(merchant.ledger.slice(dice.chance(0.6) ? -6 : -300));
    const gift =
      entry &&
      (await db().donation.findFirst({
        where: { merchantKey: merchant.merchantKey, transactionId: String(entry.pnRef), status: "succeeded" },
      }));
    if (!gift) return;
    const amountCents = dice.chance(0.5) ? dice.between(100, gift.amountCents) : undefined;
    const request = { donationId: gift.id, amountCents, idempotencyKey: randomUUID() };
    life.allowRefund(idAt(merchant, entry.pnRef), amountCents ?? gift.amountCents);
    for (let presses = dice.between(1, 2); presses > 0; presses--) {
      await pass(SECOND);
      const made = await unlessRefused(refundGift(actor, request));
      note(
        "refund",
        `${amountCents ?? "all"} of transaction ${idAt(merchant, entry.pnRef)}: ${made?.status ?? "refused"}`,
        gift.email,
      );
    }
  }

  return {
    async act() {
      if (dice.chance(0.08)) await refund();
      if (dice.chance(0.1)) await clearTheList();
      if (!dice.chance(0.02)) return;
      const message = await db().message.findFirst({
        where: { status: "failed" },
        orderBy: { createdAt: "desc" },
      });
      if (!message) return;
      await sendAgain(actor, message.id);
      note("email sent again", message.subject, message.recipient);
    },
  };
}
