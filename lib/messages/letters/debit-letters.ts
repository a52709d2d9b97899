// What a donor is told of a bank debit.
import type { GiftRow } from "@/lib/giving/gifts/list-gifts";
import { authorizationsOf } from "@/lib/giving/instruments/authorizations";
import { recurringRow } from "@/lib/giving/recurring/list-recurring-gifts";
import { planFor } from "@/lib/giving/returns/follow-return";
import { dayIn, formatDay, formatMoment } from "@/lib/input/days";
import { formatMoney } from "@/lib/input/money";
import type { Message } from "@/lib/messages/mail/message";
import { db, type BankAuthorization, type Organization } from "@/lib/platform/db";
import { cardLink, giftFacts, giver, recurringGiver, toDonor } from "./to-donor";

function copyOf({ timeZone, contactEmail }: Organization, { words, at }: BankAuthorization): string[] {
  return [
    `On ${formatMoment(at, timeZone)}, you agreed to this: “${words}”`,
    `Please keep this copy. If it wasn’t you, tell us at once${contactEmail ? `, at ${contactEmail}` : ""}.`,
  ];
}

/** The thank-you for a debit that its donor has just made. A renewal has only its receipt. */
export async function processingLetter(org: Organization, gift: GiftRow): Promise<Message | null> {
  const [agreed] = await authorizationsOf(org.id, { donationId: gift.id });
  if (!agreed) return null;
  const next =
    gift.status === "processing"
      ? " It takes a few days to clear your bank, and we will send your receipt then."
      : "";
  return toDonor(org, giver(gift), gift.mode, {
    subject: `Thank you for your gift to ${org.name}`,
    heading: "Thank you",
    paragraphs: [
      `Thank you for your gift of ${formatMoney(gift.amountCents)} to ${org.name}.${next}`,
      ...copyOf(org, agreed),
    ],
    facts: giftFacts(gift),
  });
}

export async function authorizationLetter(org: Organization, id: string): Promise<Message | null> {
  const agreed = await db().bankAuthorization.findFirstOrThrow({ where: { orgId: org.id, id } });
  const gift = await recurringRow(org.id, agreed.recurringGiftId ?? "");
  return toDonor(org, await recurringGiver(gift), gift.mode, {
    subject: `Your bank authorization for ${org.name}`,
    heading: "Your authorization",
    paragraphs: copyOf(org, agreed),
    facts: [["Gift", agreed.terms]],
  });
}

/** What follows for the returned gift's recurring gift, in words that suit donor and staff alike. */
export async function afterReturn(
  org: Organization,
  id: string,
): Promise<{ sentence: string; stops: boolean }> {
  const { recurringGift, ...returned } = await db().donation.findUniqueOrThrow({
    where: { id },
    include: { recurringGift: true },
  });
  const plan = recurringGift && (await planFor(returned, recurringGift, dayIn(org.timeZone)));
  const stops =
    plan?.do === "stop" ||
    Boolean(
      recurringGift &&
      (returned.remedy ?? ["suspended", "cancelling", "cancelled"].includes(recurringGift.status)),
    );
  if (stops) return { stops, sentence: "The recurring gift is stopped, and nothing more is taken." };
  if (plan?.do === "retry")
    return {
      stops,
      sentence: `It will be tried again on ${formatDay(plan.day)}, unless the recurring gift is paused or cancelled first.`,
    };
  if (plan?.do === "wait") return { stops, sentence: "It may be tried again, at most twice." };
  return {
    stops,
    sentence: `It will not be tried again${recurringGift?.nextChargeDate ? ", and the recurring gift goes on as usual" : ""}.`,
  };
}

export async function returnedLetter(org: Organization, gift: GiftRow): Promise<Message | null> {
  if (gift.status !== "returned") return null;
  const [to, { sentence, stops }] = [giver(gift), await afterReturn(org, gift.id)];
  const who = gift.method === "bank" ? "Your bank has returned" : "Your card’s issuer has taken back";
  return toDonor(org, to, gift.mode, {
    subject: `Your gift to ${org.name} was returned`,
    heading: "Your gift was returned",
    paragraphs: [
      `${who} your gift of ${formatMoney(gift.amountCents)}. It will be on no statement, and any receipt for it no longer holds. ${sentence}`,
    ],
    facts: [["Reason", gift.processorMessage], ...giftFacts(gift)],
    ...(stops && gift.method === "bank" && (await cardLink(org, to.email, "Change your bank account"))),
  });
}

export function returnReversedLetter(org: Organization, gift: GiftRow): Message | null {
  if (gift.status === "returned") return null;
  return toDonor(org, giver(gift), gift.mode, {
    subject: `A correction about your gift to ${org.name}`,
    heading: "Your gift was not returned",
    paragraphs: [
      `We had recorded your gift of ${formatMoney(gift.amountCents)} as returned, and our records now show that it was not. We are sorry for the confusion. There is no need to give it again.`,
    ],
    facts: giftFacts(gift),
  });
}
