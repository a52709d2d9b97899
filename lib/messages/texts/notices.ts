// A notice repeats an email in a line. Its link signs nobody in, since a phone's screen is easily seen.
import { messageConnections } from "@/lib/connections/accounts/message-connections";
import { giftRow } from "@/lib/giving/gifts/list-gifts";
import { BILLING, paidWith, STANDING } from "@/lib/giving/recurring/recurring-gift";
import { hourIn } from "@/lib/input/days";
import { formatShortMoney } from "@/lib/input/money";
import { markIfTest } from "@/lib/messages/mail/test-mark";
import { db, type Mode, type Organization } from "@/lib/platform/db";
import type { Letter } from "@/lib/platform/queue";
import { donorPageUrl } from "@/lib/records/orgs/links";
import { queueText, type Notice } from "./queue-text";
import { subscriptionOf } from "./subscriptions";
import { signed } from "./wording";

/** An hour inside the federal 8 to 9 at each end, for stricter states and the next time zone. */
const [FIRST_HOUR, END_HOUR] = [9, 20];
const [QUARTER_MS, DAY_MS] = [900_000, 86_400_000];

/** Zero by day. */
export function secondsUntilMorning(timeZone: string, now = Date.now()): number {
  const isDay = (time: number): boolean => {
    const hour = hourIn(timeZone, new Date(time));
    return hour >= FIRST_HOUR && hour < END_HOUR;
  };
  let time = now;
  while (!isDay(time)) time += QUARTER_MS - (time % QUARTER_MS);
  return Math.ceil((time - now) / 1000);
}

function isNotice(key: string, letter: Letter): letter is Notice {
  // A receipt that staff send again has another key.
  if (letter.kind === "receipt") return key === `receipt:${letter.id}`;
  return letter.kind === "recurring"
    ? letter.news === "card-expiring"
    : ["renewal-failed", "returned"].includes(letter.kind);
}

async function newsOf(org: Organization, { kind, id }: Notice): Promise<[Mode, string] | null> {
  if (kind === "recurring") {
    const gift = await db().recurringGift.findFirst({
      where: { orgId: org.id, id, status: { in: BILLING } },
    });
    if (!gift || gift.expiryWarnedFor !== gift.cardExpiry) return null;
    return [gift.mode, "The card for your recurring gift expires soon. Please change it."];
  }
  const gift = await giftRow(org.id, id);
  const amount = formatShortMoney(gift.netCents || gift.amountCents);
  if (kind === "receipt")
    return gift.status === "succeeded" && gift.connectionId
      ? [gift.mode, `Thank you for your gift of ${amount}.`]
      : null;
  const paidSince = {
    status: { in: ["succeeded" as const, "processing" as const] },
    gaveAt: { gt: gift.createdAt },
  };
  const needsDonor =
    gift.recurringGiftId &&
    (await db().recurringGift.count({
      where: { id: gift.recurringGiftId, status: { in: STANDING }, donations: { none: paidSince } },
    }));
  if (!needsDonor) return null;
  return [
    gift.mode,
    kind === "returned"
      ? `Your recurring gift of ${amount} was returned by your bank.`
      : `Your ${paidWith(gift)} was declined for your recurring gift of ${amount}.`,
  ];
}

/** Null when the donor doesn't want it at that number, or it is no longer true. */
export async function writeNotice(
  org: Organization,
  donorId: string,
  phone: string,
  notice: Notice,
): Promise<string | null> {
  const wish = await subscriptionOf(donorId);
  if (!wish?.isConfirmed || wish.phone !== phone || (notice.kind === "receipt" && !wish.receipts))
    return null;
  const [mode, news] = (await newsOf(org, notice)) ?? [];
  return news ? signed(org, markIfTest(mode, news), donorPageUrl(org)) : null;
}

/** Texts this email's news too, if it is a notice and its donor has asked for those. Safe to repeat. */
export async function queueNotice(
  org: Organization,
  donorId: string,
  key: string,
  letter: Letter,
): Promise<void> {
  if (!isNotice(key, letter)) return;
  const phone = (await subscriptionOf(donorId))?.phone;
  const subject = phone && (await writeNotice(org, donorId, phone, letter));
  if (!subject) return;
  const connection = (await messageConnections(org.id)).find(({ enabled }) => enabled);
  // What a restore catches up on may have been texted already.
  if (!connection || Date.now() - (connection.restoredAt?.getTime() ?? 0) < DAY_MS) return;
  const text = { key: `text:${key}`, orgId: org.id, donorId, letter, subject, recipient: phone };
  await queueText(db(), { ...text, connectionId: connection.id });
}
