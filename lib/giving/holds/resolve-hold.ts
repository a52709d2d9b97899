// Sees a hold to its end: it tells staff, looks up a lost reply, reminds, and releases what has lapsed.
import type { PaymentOrg } from "@/lib/connections/accounts/payment-org";
import { gatewayForGift } from "@/lib/connections/calls/gateway-for";
import { followGift } from "@/lib/giving/gifts/follow-gift";
import { recordRelease } from "@/lib/giving/gifts/settle-hold";
import { describeGift } from "@/lib/giving/lookups/look-up-invoice";
import { ageMs, graceMs, nextLookupSeconds } from "@/lib/giving/lookups/timing";
import { tellFinance } from "@/lib/giving/refunds/record-return";
import { lockGift } from "@/lib/giving/refunds/settle-refund";
import { db, transaction, type Donation, type Hold } from "@/lib/platform/db";
import { queue, subjectJob, type GiftNews } from "@/lib/platform/queue";
import { isBlocked } from "@/lib/ports/outcomes";
import { raise } from "@/lib/records/attention/items";
import { dropRequest, holdCall } from "./end-hold";

const REMIND_MS = 2 * 86_400_000;
/** How long past its lapse the provider is asked for its word, before the hold is taken to be over. */
const PATIENCE_MS = 86_400_000;

async function tell(gift: Donation, news: GiftNews, occasion?: string): Promise<void> {
  await queue(await tellFinance(db(), gift, news, occasion));
}

function load(orgId: number, id: string): Promise<(Hold & { donation: Donation }) | null> {
  return db().hold.findFirst({
    where: { donationId: id, orgId, donation: { status: "held" } },
    include: { donation: true },
  });
}

/** It never sends the request again. Gives the seconds until the next look. */
async function lookUpRequest(org: PaymentOrg, gift: Donation, hold: Hold, askedAt: Date): Promise<number> {
  const rows = await followGift(org, gift);
  const age = ageMs(askedAt);
  // Only a report that shows the authorization can say that nothing has followed it.
  const isShown =
    rows.kind === "ok" && rows.value.some(({ transactionId }) => transactionId === gift.transactionId);
  if (isShown && age >= graceMs()) {
    if (await dropRequest(gift, hold, "It never appeared at the provider."))
      await tell(gift, "unchanged", `:${askedAt.getTime()}`);
    return 0;
  }
  if ((isBlocked(rows) || age >= graceMs()) && (await load(org.id, gift.id))) {
    const why = rows.kind === "ok" ? "The report doesn’t show the hold." : rows.message;
    const summary = `A ${hold.asked} of ${describeGift(gift)}. ${why}`;
    await raise({ orgId: org.id, kind: "hold_unknown", subject: gift.id, donationId: gift.id, summary });
  }
  await db().hold.update({ where: { donationId: gift.id }, data: { lookups: { increment: 1 } } });
  return nextLookupSeconds(hold.lookups + 1, age);
}

/** It may then have been captured without the books knowing. */
async function wasRestored({ connectionId, gaveAt }: Donation): Promise<boolean> {
  return (await db().connection.count({ where: { id: connectionId ?? "", restoredAt: { gt: gaveAt } } })) > 0;
}

async function lapse(org: PaymentOrg, gift: Donation, hold: Hold): Promise<number> {
  const rows = await followGift(org, gift);
  if (rows.kind !== "ok" && !isBlocked(rows)) {
    if (ageMs(hold.lapsesAt) < PATIENCE_MS) return 3600;
    if (await wasRestored(gift)) {
      const summary = `A hold of ${describeGift(gift)} was in a backup that was restored. ${rows.message}`;
      await raise({ orgId: org.id, kind: "hold_unknown", subject: gift.id, donationId: gift.id, summary });
      return 3600;
    }
  }
  // So that no capture can begin while it is being released.
  const { count } = await db().hold.updateMany({
    where: { donationId: gift.id, asked: null, donation: { status: "held" } },
    data: { asked: "release", askedCents: hold.amountCents, askedAt: new Date() },
  });
  if (count > 0) {
    const gateway = gatewayForGift(org, gift);
    // Whatever the answer, the issuer lets it go by itself.
    if (gateway.kind === "ok") await gateway.value.holds?.release(holdCall(gift, hold.amountCents));
    await recordRelease(gift, "The hold lapsed before it was captured, and nothing is charged.");
  }
  if (await db().donation.findFirst({ where: { id: gift.id, status: "released" } }))
    await tell(gift, "lapsed");
  return 0;
}

async function notify(gift: Donation, { notices, lapsesAt }: Hold): Promise<number> {
  const leftMs = -ageMs(lapsesAt);
  const due = leftMs > REMIND_MS ? 1 : 2;
  if (notices < due)
    await transaction(async (tx) => {
      await tx.hold.update({ where: { donationId: gift.id }, data: { notices: due } });
      await queue(await tellFinance(tx, gift, due === 1 ? "held" : "lapsing"), tx);
    });
  return (due === 1 ? leftMs - REMIND_MS : leftMs) / 1000;
}

export async function resolveHold(org: PaymentOrg, id: string): Promise<void> {
  const hold = await load(org.id, id);
  if (!hold) return;
  const { donation: gift, askedAt } = hold;
  const seconds = await (askedAt
    ? lookUpRequest(org, gift, hold, askedAt)
    : ageMs(hold.lapsesAt) >= 0
      ? lapse(org, gift, hold)
      : notify(gift, hold));
  // A request that began meanwhile has queued a sooner look, which this one must not replace. It takes the same lock.
  await transaction(async (tx) => {
    if ((await lockGift(tx, org.id, id))?.status !== "held") return;
    const now = await tx.hold.findUniqueOrThrow({ where: { donationId: id } });
    if (askedAt || !now.askedAt) await queue([subjectJob("resolve-hold", gift, seconds)], tx);
  });
}
