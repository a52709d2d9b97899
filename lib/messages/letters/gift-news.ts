// What owners and treasurers are told of a return or a hold.
import { describeMethod } from "@/lib/giving/gifts/describe-gift";
import { giverOf, type GiftRow } from "@/lib/giving/gifts/list-gifts";
import { formatDay, formatMoment } from "@/lib/input/days";
import { formatMoney } from "@/lib/input/money";
import type { Message } from "@/lib/messages/mail/message";
import { markIfTest } from "@/lib/messages/mail/test-mark";
import { db, type Organization } from "@/lib/platform/db";
import { env } from "@/lib/platform/env";
import type { GiftNews } from "@/lib/platform/queue";
import { afterReturn } from "./debit-letters";

/** Null when a hold has been decided by now, or a return taken back. */
async function tell(
  org: Organization,
  gift: GiftRow,
  news: GiftNews,
): Promise<[headline: string, text: string] | null> {
  if (news === "returned") {
    if (gift.status !== "returned") return null;
    const twice =
      gift.method === "bank" && gift.refundedCents > 0
        ? ` ${formatMoney(gift.refundedCents)} of it had been refunded, so the donor has that twice.`
        : "";
    const { sentence } = await afterReturn(org, gift.id);
    return [
      "was returned",
      `It counts in no total or statement, and the donor is being told. ${sentence}${twice} Reason: ${gift.processorMessage}`,
    ];
  }
  if (news === "lapsed")
    return ["has lapsed", "Nobody captured it in time, so it was released. The donor is being told."];
  if (gift.status !== "held") return null;
  const { lapsesAt } = await db().hold.findUniqueOrThrow({ where: { donationId: gift.id } });
  const decide = `Capture all or part of it, or release it. It lapses on ${formatMoment(lapsesAt, org.timeZone)}, and is then released.`;
  if (news === "unchanged")
    return ["is still held", `The request to end its hold never reached the provider. ${decide}`];
  return [
    news === "held" ? "is held" : "will soon lapse",
    `The card is authorized, and not charged. ${decide}`,
  ];
}

export async function giftNewsLetter(
  org: Organization,
  to: string,
  gift: GiftRow,
  news: GiftNews,
): Promise<Message | null> {
  const told = await tell(org, gift, news);
  if (!told) return null;
  const [[headline, text], amount] = [told, formatMoney(gift.amountCents)];
  return {
    ...{ org, to },
    subject: markIfTest(gift.mode, `${giverOf(gift)}’s gift of ${amount} to ${org.name} ${headline}`),
    heading: `A gift ${headline}`,
    paragraphs: [text],
    facts: [
      ["Donor", giverOf(gift)],
      ["Gift", amount],
      ["Date", formatDay(gift.giftDate)],
      ["Given by", describeMethod(gift)],
    ],
    link: { label: "Open the gift", url: `${env().APP_URL}/dashboard/gifts/${gift.id}` },
  };
}
