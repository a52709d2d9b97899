// With no contract, only our database knows that a donor has paused, lowered or cancelled a gift, and a restore would
// forget it. So each change is copied to the provider, and read back after a restore.
import { z } from "zod";
import type { PaymentOrg } from "@/lib/connections/accounts/payment-org";
import { gatewayForGift } from "@/lib/connections/calls/gateway-for";
import { ageMs } from "@/lib/giving/lookups/timing";
import { FREQUENCIES } from "@/lib/input/days";
import { transaction, type RecurringGift } from "@/lib/platform/db";
import { queue, subjectJob } from "@/lib/platform/queue";
import { ok, type Outcome } from "@/lib/ports/outcomes";
import { moveRecurringGift, type Move } from "./move-recurring-gift";
import { BILLING, recurringGiftById, STANDING, STATUSES } from "./recurring-gift";

/** Well under the 500 characters that a provider keeps. */
const termsSchema = z.object({
  changedAt: z.coerce.date(),
  status: z.enum(STATUSES),
  amountCents: z.int().positive(),
  feeCents: z.int(),
  frequency: z.enum(FREQUENCIES),
  startDate: z.iso.date(),
  nextChargeDate: z.iso.date().nullable(),
  cardToken: z.string(),
  last4: z.string(),
  cardType: z.string(),
  cardExpiry: z.string(),
});
export type Terms = z.output<typeof termsSchema>;

export function parseTerms(text = ""): Terms | undefined {
  try {
    return termsSchema.parse(JSON.parse(text));
  } catch {
    return undefined;
  }
}

function movesTo({ status: to }: Terms, { status: from }: RecurringGift): Move[] {
  if (!STANDING.includes(to)) return ["askToCancel", "cancel"];
  if (BILLING.includes(to) === BILLING.includes(from)) return ["change"];
  return [BILLING.includes(to) ? "resume" : to === "paused" ? "pause" : "suspend"];
}

/** Gives the gift with whatever was changed since the backup that it was restored from. Call it under the gift's lease. */
export async function recoverTerms(org: PaymentOrg, gift: RecurringGift): Promise<Outcome<RecurringGift>> {
  if (!gift.restoredAt) return ok(gift);
  const gateway = gatewayForGift(org, gift);
  if (gateway.kind !== "ok") return gateway;
  const note = (await gateway.value.notes?.readNote(gift.cardToken)) ?? ok(undefined);
  // A card that the provider no longer has can't be charged either.
  if (note.kind !== "ok") return note.kind === "declined" ? ok(gift) : note;
  const terms = parseTerms(note.value);
  if (!terms || (gift.changedAt && terms.changedAt <= gift.changedAt)) return ok(gift);

  const { status, changedAt, ...data } = terms;
  const detail =
    "This was changed after the backup that was restored, and is taken from the provider’s copy.";
  await transaction(async (tx) => {
    for (const move of movesTo(terms, gift))
      await moveRecurringGift(gift, move, { detail, data: { ...data, closed: move === "cancel" } }, tx);
  });
  return ok(await recurringGiftById(org.id, gift.id));
}

async function copy(org: PaymentOrg, stored: RecurringGift): Promise<Outcome<unknown>> {
  const gateway = gatewayForGift(org, stored);
  if (gateway.kind !== "ok") return gateway;
  const { notes } = gateway.value;
  if (!notes) return ok(null);
  const gift = STANDING.includes(stored.status) ? await recoverTerms(org, stored) : ok(stored);
  if (gift.kind !== "ok" || !gift.value.changedAt) return gift;
  return notes.writeNote(gift.value.cardToken, JSON.stringify(termsSchema.parse(gift.value)));
}

const GIVE_UP_MS = 30 * 86_400_000;

/** Brings the provider's copy and the books into step, and keeps trying. Call it under the gift's lease. */
export async function copyTerms(org: PaymentOrg, id: string): Promise<void> {
  const gift = await recurringGiftById(org.id, id);
  // Its donor was erased.
  if (!gift.cardToken) return;
  const outcome = await copy(org, gift);
  const waitedMs = Math.min(
    ...[gift.changedAt, gift.restoredAt].map((since) => (since ? ageMs(since) : Infinity)),
  );
  if (outcome.kind !== "ok" && outcome.kind !== "declined" && waitedMs < GIVE_UP_MS)
    await queue([subjectJob("copy-terms", gift, Math.min(3600, Math.max(2, waitedMs / 1000)))]);
}
