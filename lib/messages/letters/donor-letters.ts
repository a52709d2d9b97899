import { donorsAt } from "@/lib/auth/donor-session";
import { createLink } from "@/lib/auth/links";
import { describeBenefit, notDeductibleCents, taxSentences } from "@/lib/books/statements/deductible";
import { noteWritten } from "@/lib/books/statements/send-statements";
import { statementFor } from "@/lib/books/statements/statements";
import { isInKind } from "@/lib/giving/gifts/describe-gift";
import { giftRow, type GiftRow } from "@/lib/giving/gifts/list-gifts";
import { recurringRow } from "@/lib/giving/recurring/list-recurring-gifts";
import { describeCard, describeTerms, paidWith } from "@/lib/giving/recurring/recurring-gift";
import { formatDay } from "@/lib/input/days";
import { formatMoney } from "@/lib/input/money";
import { fullName } from "@/lib/input/text";
import type { Message } from "@/lib/messages/mail/message";
import { db, type Organization } from "@/lib/platform/db";
import type { RecurringNews } from "@/lib/platform/queue";
import { describeParts } from "@/lib/records/funds/parts";
import { donorPageUrl } from "@/lib/records/orgs/links";
import { cardLink, giftFacts, giver, recurringGiver, toDonor, type Fact } from "./to-donor";

function taxWording(org: Organization, sentences: string[]): string[] {
  return [
    `${sentences.join(" ")} Please keep this for your tax records.`,
    [org.name, org.mailingAddress.replaceAll("\n", ", "), org.ein && `EIN ${org.ein}`]
      .filter(Boolean)
      .join(" · "),
  ];
}

function howToCancel({ contactEmail }: Organization): string {
  return `To change, pause or cancel it at any time, follow the link below${contactEmail ? `, or write to ${contactEmail}` : ""}.`;
}

export function receiptLetter(org: Organization, gift: GiftRow): Message | null {
  if (!gift.counts) return null;
  const amount = !isInKind(gift) && formatMoney(gift.netCents);
  const excluded = notDeductibleCents([gift]);
  const what = gift.allocations.some(({ deductible }) => deductible) ? "gift" : "payment";
  return toDonor(org, giver(gift), gift.mode, {
    subject: `Your receipt from ${org.name}`,
    heading: "Your receipt",
    paragraphs: [
      `Thank you for your ${what} of ${amount || gift.method} to ${org.name}.`,
      ...(gift.recurringGiftId ? [`This is part of your recurring gift. ${howToCancel(org)}`] : []),
    ],
    facts: [
      ["Amount", amount],
      ["What you gave", gift.description],
      ["Received in return", describeBenefit(gift)],
      ["Deductible contribution", excluded > 0 && formatMoney(gift.netCents - excluded)],
      ["Including, to cover the processing fee", gift.feeCents > 0 && formatMoney(gift.feeCents)],
      ["After a refund of", gift.refundedCents > 0 && formatMoney(gift.refundedCents)],
      ["After your bank took back", gift.disputedCents > 0 && formatMoney(gift.disputedCents)],
      ...giftFacts(gift),
    ],
    smallPrint: taxWording(org, taxSentences(org, [gift])),
  });
}

export async function failedRenewalLetter(org: Organization, gift: GiftRow): Promise<Message | null> {
  const { period, remedy, recurringGift } = await db().donation.findUniqueOrThrow({
    where: { id: gift.id },
    include: { recurringGift: true },
  });
  const [to, amount, what] = [giver(gift), formatMoney(gift.amountCents), paidWith(gift)];
  const retry = period && recurringGift?.status === "failing" && recurringGift.nextChargeDate;
  const facts: Fact[] = [
    ["Reason", gift.processorMessage],
    ["We will try again on", retry ? formatDay(retry) : null],
    ...giftFacts(gift),
  ];
  if (remedy === "authenticate")
    return toDonor(org, to, gift.mode, {
      subject: `Please confirm your recurring gift to ${org.name}`,
      heading: "Your bank needs you to confirm",
      paragraphs: [
        `Your bank declined your recurring gift of ${amount} until you confirm it, so nothing was charged. It takes a moment, with the link below.`,
      ],
      facts,
      ...(await cardLink(org, to.email, "Confirm your gift")),
    });
  return toDonor(org, to, gift.mode, {
    subject: `Your recurring gift to ${org.name} was declined`,
    heading: `Your ${what} was declined`,
    paragraphs: [
      `Your ${what} was declined for your recurring gift of ${amount}, so nothing was charged. You can change the ${what}, or pause or cancel the gift, on your giving page.`,
    ],
    facts,
    ...(period && (await cardLink(org, to.email, `Change your ${what}`))),
  });
}

export async function refundLetter(org: Organization, id: string): Promise<Message | null> {
  const refund = await db().refund.findFirstOrThrow({ where: { orgId: org.id, id } });
  const gift = await giftRow(org.id, refund.donationId);
  const when = refund.isVoid
    ? `The charge was cancelled before it settled, so it should drop off your ${paidWith(gift)}’s statement.`
    : `It can take five to ten business days to reach your ${paidWith(gift)}.`;
  return toDonor(org, giver(gift), gift.mode, {
    subject: `Your refund from ${org.name}`,
    heading: "Your refund",
    paragraphs: [
      `We have refunded ${formatMoney(refund.amountCents)} of your gift of ${formatMoney(gift.amountCents)}. ${when}`,
    ],
    facts: [["What remains of the gift", formatMoney(gift.netCents)], ...giftFacts(gift)],
  });
}

export async function voidedRefundLetter(org: Organization, id: string): Promise<Message | null> {
  const refund = await db().refund.findFirstOrThrow({ where: { orgId: org.id, id } });
  const gift = await giftRow(org.id, refund.donationId);
  // Their bank has given them the money since.
  if (gift.status === "returned" || (gift.status === "disputed" && !gift.counts)) return null;
  return toDonor(org, giver(gift), gift.mode, {
    subject: `Your refund from ${org.name} was cancelled`,
    heading: "Your refund was cancelled",
    paragraphs: [
      `The refund of ${formatMoney(refund.amountCents)} that we wrote to you about was cancelled before it reached your ${paidWith(gift)}. If you were expecting it, please get in touch.`,
    ],
    facts: [["What stands of the gift", formatMoney(gift.netCents)], ...giftFacts(gift)],
  });
}

export function lateChargeLetter(org: Organization, gift: GiftRow): Message | null {
  return toDonor(org, giver(gift), gift.mode, {
    subject: `An earlier gift to ${org.name} went through after all`,
    heading: "Your gift went through after all",
    paragraphs: [
      `Your gift of ${formatMoney(gift.amountCents)} seemed to have failed, but our payment service now shows that it was charged. We have recorded it as a one-time gift: it will not repeat. If you would like it refunded, please get in touch.`,
    ],
    facts: giftFacts(gift),
  });
}

const NEWS: Record<RecurringNews, [headline: string, text: string]> = {
  started: [
    "is set up",
    "Thank you. Your recurring gift is set up. You can change, pause or cancel it at any time.",
  ],
  changed: ["was changed", "Your recurring gift was changed. Nothing extra was charged."],
  paused: ["is paused", "Your recurring gift is paused. Nothing will be charged until you resume it."],
  resumed: [
    "is resumed",
    "Your recurring gift is resumed. Nothing is charged for the time that it was paused.",
  ],
  suspended: [
    "has stopped",
    "Your recurring gift has been suspended, and nothing more is being charged. To go on giving, check its card and resume it.",
  ],
  cancelled: [
    "is cancelled",
    "Your recurring gift is cancelled, and nothing more will be charged. Thank you for all that you have given.",
  ],
  failed: [
    "could not be set up",
    "We could not set up your recurring gift, and it will never be charged. Any gift that you already have a receipt for stands.",
  ],
  revived: [
    "is still running",
    "We told you that your recurring gift had ended, but our payment service is still billing it. We are sorry for the confusion. If you want it to end, please cancel it with the link below.",
  ],
  restored: [
    "needs a quick look",
    "We had to restore our records from a backup. If you paused, changed or cancelled this gift lately, that may have been lost, and we are sorry. Please check it below, and make the change again.",
  ],
  "coming-up": ["renews soon", "Your yearly gift will be charged soon, on the day below. Thank you."],
  "card-expiring": [
    "needs a new card soon",
    "The card for your recurring gift expires soon. Please change it so that your gift can go on.",
  ],
};

export async function recurringLetter(
  org: Organization,
  id: string,
  news: RecurringNews,
): Promise<Message | null> {
  const gift = await recurringRow(org.id, id);
  if (news === "coming-up" && (gift.status !== "active" || gift.frequency !== "yearly")) return null;
  const [headline, usual] = NEWS[news];
  const text = usual.replace("its card", `its ${paidWith(gift)}`);
  const to = await recurringGiver(gift);
  return toDonor(org, to, gift.mode, {
    ...(news === "suspended" &&
      gift.ownSchedule &&
      (await cardLink(org, to.email, `Change your ${paidWith(gift)}`))),
    subject: `Your recurring gift to ${org.name} ${headline}`,
    heading: `Your recurring gift ${headline}`,
    paragraphs: news === "coming-up" ? [text, howToCancel(org)] : [text],
    facts: [
      ["Gift", describeTerms(gift)],
      ["Fund", describeParts(gift.shares)],
      [gift.method === "bank" ? "Bank account" : "Card", describeCard(gift)],
      ["Next charge", gift.nextChargeDate && formatDay(gift.nextChargeDate)],
    ],
  });
}

export async function statementLetter(
  org: Organization,
  donorId: string,
  year: number,
): Promise<Message | null> {
  const statement = await statementFor(org, donorId, year);
  if (!statement.addressee) return null;
  await noteWritten(org.id, year, statement.addressee);
  // Loaded on first use: most processes never make a PDF, and its library is large.
  const { renderPdf } = await import("@/lib/books/statements/render-pdf");
  return toDonor(org, { ...statement.to, donorId }, "production", {
    subject: `Your ${statement.title.toLowerCase()} from ${org.name}`,
    heading: `Your giving in ${year}`,
    paragraphs: [
      `Thank you for ${statement.totalCents > 0 ? `giving ${formatMoney(statement.totalCents)}` : "your support"} to ${org.name} in ${year}. Your statement is attached.`,
    ],
    smallPrint: taxWording(org, statement.wording),
    attachment: { filename: statement.fileName, content: await renderPdf(statement) },
  });
}

export async function donorLinkLetter(org: Organization, email: string): Promise<Message | null> {
  const [donor] = await donorsAt(org.id, email);
  if (!donor) return null;
  const token = await createLink("donor-link", { orgId: org.id, email });
  return toDonor(org, { donorId: donor.id, name: fullName(donor) || email, email }, "production", {
    subject: `Your link to your giving at ${org.name}`,
    heading: "Your sign-in link",
    paragraphs: [
      "Here is your link. It works once, within an hour. If you didn’t ask for it, you can ignore this email.",
    ],
    link: { label: "Open your giving page", url: `${donorPageUrl(org)}/enter/${token}` },
  });
}
