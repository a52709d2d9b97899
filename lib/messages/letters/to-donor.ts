// What every letter to a donor is made of.
import { createLink } from "@/lib/auth/links";
import { SANDBOX_NOTICE } from "@/lib/books/statements/acknowledgment";
import { NOT_DEDUCTIBLE } from "@/lib/books/statements/deductible";
import { describeMethod, isInKind } from "@/lib/giving/gifts/describe-gift";
import { giverOf, type GiftRow } from "@/lib/giving/gifts/list-gifts";
import type { RecurringRow } from "@/lib/giving/recurring/list-recurring-gifts";
import { payerOf } from "@/lib/giving/recurring/recurring-gift";
import { formatDay } from "@/lib/input/days";
import { formatMoney } from "@/lib/input/money";
import { fullName, listed } from "@/lib/input/text";
import type { Message } from "@/lib/messages/mail/message";
import { markIfTest } from "@/lib/messages/mail/test-mark";
import { query, sql, type Mode, type Organization } from "@/lib/platform/db";
import { donorPageUrl } from "@/lib/records/orgs/links";

export type Fact = [string, string | null | false];

interface Content extends Omit<Message, "to" | "facts"> {
  heading: string;
  facts?: Fact[];
}

interface Reader {
  donorId: string | null;
  name: string;
  email: string | null;
}

/** Null when the donor has no address. Each letter links to the donor's own page. */
export function toDonor(org: Organization, donor: Reader, mode: Mode, content: Content): Message | null {
  if (!donor.email) return null;
  return {
    link: { label: "See or manage your giving", url: donorPageUrl(org) },
    ...content,
    org,
    to: donor.email,
    donorId: donor.donorId,
    subject: markIfTest(mode, content.subject),
    notice: mode === "sandbox" ? SANDBOX_NOTICE : undefined,
    paragraphs: [`Dear ${donor.name},`, ...content.paragraphs],
    facts: content.facts?.flatMap(([label, value]): [string, string][] => (value ? [[label, value]] : [])),
  };
}

/** Whoever gave, at the address that they gave under. */
export function giver(gift: GiftRow): Reader {
  return { donorId: gift.donorId, name: giverOf(gift), email: gift.mergedEmail ?? gift.email };
}

export function giftFacts(gift: GiftRow): Fact[] {
  const funds = gift.allocations.map(({ fundName, deductible, amountCents, refundedCents, netCents }) => {
    const cents = gift.counts ? netCents : amountCents - refundedCents;
    const share = gift.allocations.length > 1 && !isInKind(gift) && formatMoney(cents);
    const remarks = [share, !deductible && NOT_DEDUCTIBLE].filter(Boolean).join(", ");
    return remarks ? `${fundName} (${remarks})` : fundName;
  });
  return [
    ["Date", formatDay(gift.giftDate)],
    [funds.length > 1 ? "Funds" : "Fund", listed(funds)],
    ["Given by", describeMethod(gift)],
    ["Transaction", gift.transactionId],
  ];
}

/** Signs the donor in, and lasts as long as a declined card is tried. */
export async function cardLink(
  org: Organization,
  email: string | null,
  label: string,
): Promise<Pick<Message, "link">> {
  return email
    ? {
        link: {
          label,
          url: `${donorPageUrl(org)}/enter/${await createLink("donor-card", { orgId: org.id, email })}`,
        },
      }
    : {};
}

/** As for a gift: somebody else may have set it up under the donor's address. */
export async function recurringGiver(gift: RecurringRow): Promise<Reader> {
  const payer = payerOf(gift);
  const [own] = await query<{ isDonor: boolean; isMerged: boolean }>(sql`
    SELECT is_business OR goes_by(p, ${payer.firstName}, ${payer.lastName}) AS "isDonor",
      EXISTS (SELECT FROM donors WHERE merged_into = p.id AND email = ${payer.email}) AS "isMerged"
    FROM donors p WHERE id = ${gift.donorId}`);
  return {
    donorId: gift.donorId,
    name: fullName(own?.isDonor ? gift.donor : payer),
    email: own?.isMerged ? payer.email : gift.donor.email,
  };
}
