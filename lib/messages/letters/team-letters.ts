import { createLink } from "@/lib/auth/links";
import { providerNames } from "@/lib/connections/accounts/provider-names";
import { DEFAULT_PROVIDER, anyProviderById, secretWords } from "@/lib/connections/catalogue/registry";
import { giverOf, type GiftRow } from "@/lib/giving/gifts/list-gifts";
import { formatDay } from "@/lib/input/days";
import { formatMoney } from "@/lib/input/money";
import type { Message } from "@/lib/messages/mail/message";
import { markIfTest } from "@/lib/messages/mail/test-mark";
import { db, type Connection, type Organization, type Role } from "@/lib/platform/db";
import { env } from "@/lib/platform/env";
import type { Letter } from "@/lib/platform/queue";
import { describeKind } from "@/lib/records/attention/kinds";
import { setupUrl } from "@/lib/records/orgs/links";

export async function invitationLetter(
  org: Organization,
  email: string,
  role: Role,
): Promise<Message | null> {
  const invitation = { orgId: org.id, email, role };
  const stillInvited = await db().link.findFirst({ where: { ...invitation, purpose: "invitation" } });
  if (!stillInvited) return null;
  return {
    org,
    to: email,
    subject: `You are invited to ${org.name}’s giving dashboard`,
    heading: "You are invited",
    paragraphs: [
      `You have been given the ${role} role at ${org.name}. This link works once, within seven days.`,
    ],
    link: { label: "Accept the invitation", url: setupUrl(await createLink("invitation", invitation)) },
  };
}

export async function resetLetter(email: string): Promise<Message | null> {
  if (!(await db().user.findUnique({ where: { email } }))) return null;
  return {
    to: email,
    subject: "Reset your Almoner password",
    paragraphs: [
      "This link works once, within an hour. If you didn’t ask for it, your password is unchanged and you can ignore this email.",
    ],
    link: { label: "Choose a new password", url: setupUrl(await createLink("reset", { email })) },
  };
}

function settingsLink({ kind }: { kind: string }): Message["link"] {
  return {
    label: "Open Settings",
    url: `${env().APP_URL}/dashboard/settings${kind === "message" ? "/texting" : ""}`,
  };
}

export function baseUrlLetter(
  org: Organization,
  { email, actor, baseUrl, provider: id }: Extract<Letter, { kind: "base-url-changed" }>,
): Message {
  const provider = anyProviderById(id ?? DEFAULT_PROVIDER.id);
  const secret = `${provider.name} ${secretWords(provider)}`;
  const exposed = provider.capabilities.includes("cards")
    ? `Card numbers and your ${secret} now go`
    : `Your ${secret} now goes`;
  return {
    org,
    to: email,
    subject: `The Base URL for ${org.name} was changed`,
    heading: "The Base URL was changed",
    paragraphs: [
      `The Base URL was changed by ${actor}. ${exposed} to ${baseUrl}`,
      `If you didn’t expect this, ${provider.kind === "payment" ? "switch giving off now, and " : ""}change your ${secret}.`,
    ],
    link: settingsLink(provider),
  };
}

function effectOfFailing({ kind, enabled }: Connection): string {
  if (kind === "message")
    return "Until it works, texts go out from another of your numbers, if you have one. Otherwise they wait.";
  return enabled
    ? "Until it works, a gift that has no other connection to go to will fail, and its donor is told that nothing was charged."
    : "It takes no new gifts, but until it works its renewals can’t be recorded, nor its gifts refunded or cancelled.";
}

/** Null when the connection works again by now. */
export async function connectionLetter(
  org: Organization,
  email: string,
  id: string,
): Promise<Message | null> {
  const connection = await db().connection.findFirst({ where: { orgId: org.id, id, credentials: "error" } });
  if (!connection) return null;
  const what = connection.kind === "message" ? "texting" : "payment";
  return {
    org,
    to: email,
    subject: `The ${what} connection “${connection.name}” is failing at ${org.name}`,
    heading: `A ${what} connection is failing`,
    paragraphs: [
      `Almoner’s check of “${connection.name}” ended in an error. ${connection.message ?? ""}`,
      effectOfFailing(connection),
      "Almoner keeps checking, and goes back to it as soon as it answers. If its password or address has changed, enter the new one in Settings.",
    ],
    link: settingsLink(connection),
  };
}

export function cardTestingLetter(org: Organization, email: string): Message {
  return {
    org,
    to: email,
    subject: `Possible card testing on ${org.name}’s giving page`,
    heading: "Possible card testing",
    paragraphs: [
      "An unusual number of cards have been tried or declined on your giving page. Somebody may be testing stolen cards.",
      "The page now makes each browser do a short calculation before it can give, until an hour after things calm down. Donors can still give. Look over recent small gifts, and refund any that you don’t recognize.",
    ],
    link: { label: "See the declined gifts", url: `${env().APP_URL}/dashboard/gifts?status=declined` },
  };
}

export function disputeLetter(org: Organization, email: string, gift: GiftRow, summary: string): Message {
  return {
    org,
    to: email,
    subject: markIfTest(gift.mode, `A dispute over ${giverOf(gift)}’s gift to ${org.name}`),
    heading: "News of a dispute",
    paragraphs: [summary],
    facts: [
      ["Donor", giverOf(gift)],
      ["Gift", formatMoney(gift.amountCents)],
      ["Date", formatDay(gift.giftDate)],
      ["Transaction", gift.transactionId ?? ""],
    ],
    link: { label: "Open the gift", url: `${env().APP_URL}/dashboard/gifts/${gift.id}` },
  };
}

const DIGEST_ITEMS = 20;

/** Null when the list has emptied, or a later digest has taken this one's place. */
export async function attentionLetter(org: Organization, email: string, asOf: Date): Promise<Message | null> {
  const where = { orgId: org.id, settledAt: null };
  if (await db().attentionItem.findFirst({ where: { ...where, mailedAt: { gt: asOf } } })) return null;
  const items = await db().attentionItem.findMany({
    where,
    orderBy: { createdAt: "desc" },
    take: DIGEST_ITEMS,
  });
  if (items.length === 0) return null;
  const providerOf = await providerNames(org, items);
  const count = await db().attentionItem.count({ where });
  return {
    org,
    to: email,
    subject: `${count === 1 ? "1 thing needs" : `${count} things need`} attention at ${org.name}`,
    heading: "Needs attention",
    paragraphs: [
      ...items.map((item) => `${describeKind(item.kind, providerOf(item)).title}. ${item.summary}`),
      ...(count > items.length ? [`And ${count - items.length} more.`] : []),
    ],
    link: { label: "See what to do", url: `${env().APP_URL}/dashboard/attention` },
    smallPrint: [
      "Owners and treasurers get this when something new needs a person, and weekly while it is open.",
    ],
  };
}

export function testLetter(org: Organization, email: string): Message {
  return {
    org,
    to: email,
    subject: `A test email from ${org.name}`,
    heading: "A test email",
    paragraphs: ["Email is working. If this landed in your spam folder, your donors’ receipts may too."],
  };
}
