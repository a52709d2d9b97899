// The letters that a member chooses under Your account.
import { may } from "@/lib/auth/members";
import { alertsFor } from "@/lib/books/reports/alerts";
import {
  againstSameWeekdays,
  compare,
  describeChange,
  periodsSoFar,
  type Compared,
} from "@/lib/books/reports/periods";
import { describeMethod } from "@/lib/giving/gifts/describe-gift";
import { defaultMode, giftRow, giverOf } from "@/lib/giving/gifts/list-gifts";
import { recurringRow } from "@/lib/giving/recurring/list-recurring-gifts";
import { describeTerms } from "@/lib/giving/recurring/recurring-gift";
import { addDays, formatDay, type Day } from "@/lib/input/days";
import { formatMoney } from "@/lib/input/money";
import { fullName, plural } from "@/lib/input/text";
import type { Message } from "@/lib/messages/mail/message";
import { markIfTest } from "@/lib/messages/mail/test-mark";
import { db, type Mode, type Organization } from "@/lib/platform/db";
import { env } from "@/lib/platform/env";
import type { Letter } from "@/lib/platform/queue";
import { countGroup } from "@/lib/records/donors/spans";
import { describeParts } from "@/lib/records/funds/parts";

type StaffNotice = Extract<Letter, { userId: string }>;

interface Content extends Pick<Message, "subject" | "heading" | "paragraphs" | "facts"> {
  mode: Mode;
  link: [label: string, path: string];
}

async function aboutGift(org: Organization, id: string): Promise<Content> {
  const gift = await giftRow(org.id, id);
  const amount = formatMoney(gift.amountCents);
  return {
    mode: gift.mode,
    subject: `${giverOf(gift)} gave ${amount} to ${org.name}`,
    heading: `A gift of ${amount}`,
    paragraphs: [
      `${giverOf(gift)} gave${gift.recurringGiftId ? ", as part of a recurring gift" : " online"}.`,
      ...(gift.note ? [`Their note: ${gift.note}`] : []),
    ],
    facts: [
      ["Date", formatDay(gift.giftDate)],
      ["Fund", describeParts(gift.allocations)],
      ["Given by", describeMethod(gift)],
    ],
    link: ["Open the gift", `/gifts/${id}`],
  };
}

const RECURRING_NEWS = {
  failing: [
    "is being declined",
    "Its charge was declined. It will be tried again, and the donor is being told.",
  ],
  suspended: ["has stopped", "Nothing more is charged until it is resumed. The donor is being told."],
  cancelled: ["was cancelled", "Nothing more will be charged."],
} as const;

async function aboutRecurring(
  org: Organization,
  id: string,
  news: keyof typeof RECURRING_NEWS,
): Promise<Content> {
  const gift = await recurringRow(org.id, id);
  const [headline, text] = RECURRING_NEWS[news];
  return {
    mode: gift.mode,
    subject: `${fullName(gift.donor)}’s recurring gift to ${org.name} ${headline}`,
    heading: `A recurring gift ${headline}`,
    paragraphs: [text],
    facts: [
      ["Donor", fullName(gift.donor)],
      ["Gift", describeTerms(gift)],
      ["Fund", describeParts(gift.shares)],
    ],
    link: ["Open the recurring gift", `/recurring/${id}`],
  };
}

function againstLastYear(compared: Compared): string {
  const change = describeChange(compared);
  return formatMoney(compared.netCents) + (change ? `, ${change.toLowerCase()} on last year` : "");
}

async function summary(org: Organization, sunday: Day): Promise<Content> {
  const mode = defaultMode(org) ?? "sandbox";
  const monday = addDays(sunday, -6);
  const [week, year, newDonors, alerts, serverProblems] = await Promise.all([
    compare(org.id, mode, againstSameWeekdays([monday, sunday])),
    compare(org.id, mode, periodsSoFar(sunday).year),
    countGroup(org.id, mode, "new", sunday),
    alertsFor(org, mode),
    // The kinds that touch every organization, as lib/hosting/health last saw them.
    db().alert.count({ where: { since: { not: null }, kind: { in: ["disk", "worker", "backup"] } } }),
  ]);
  const needs = [
    ...alerts.map(({ text }) => text),
    ...(serverProblems > 0 ? ["The server has a problem"] : []),
  ];
  return {
    mode,
    subject: `Last week at ${org.name}: ${formatMoney(week.netCents)}`,
    heading: "Your weekly summary",
    paragraphs: [
      `${plural(week.gifts, "gift")} came in from ${formatDay(monday)} to ${formatDay(sunday)}.`,
      needs.length > 0 ? `Needs you: ${needs.join("; ")}.` : "Nothing needs you.",
    ],
    facts: [
      ["The week", againstLastYear(week)],
      ["The year so far", againstLastYear(year)],
      ["New donors in 30 days", newDonors.toLocaleString("en-US")],
    ],
    link: ["Open the overview", ""],
  };
}

function contentOf(org: Organization, letter: StaffNotice): Promise<Content> {
  if (letter.kind === "staff-summary") return summary(org, letter.sunday);
  return letter.kind === "staff-gift"
    ? aboutGift(org, letter.id)
    : aboutRecurring(org, letter.id, letter.news);
}

/** Null when its reader has left the team by now, or may no longer see gifts. */
export async function staffNotice(org: Organization, letter: StaffNotice): Promise<Message | null> {
  const member = await db().membership.findFirst({
    where: { orgId: org.id, userId: letter.userId },
    include: { user: true },
  });
  if (!member || !may(member, "viewer")) return null;
  const { mode, link, subject, ...content } = await contentOf(org, letter);
  return {
    ...content,
    org,
    to: member.user.email,
    subject: markIfTest(mode, subject),
    notice: mode === "sandbox" ? "This is about test gifts, made in sandbox mode." : undefined,
    link: { label: link[0], url: `${env().APP_URL}/dashboard${link[1]}` },
    smallPrint: ["You chose to get this. Change that in the dashboard, under Your account."],
  };
}
