import { abandonedAfterMs } from "@/lib/giving/lookups/timing";
import { BILLING, payerOf } from "@/lib/giving/recurring/recurring-gift";
import { allocate, partsOf, toColumns } from "@/lib/input/allocations";
import { formatDay, type Day } from "@/lib/input/days";
import { formatMoney } from "@/lib/input/money";
import { query, sql, type Donation, type RecurringGift, type Tx } from "@/lib/platform/db";
import { subjectJob } from "@/lib/platform/queue";
import { recordEvent } from "@/lib/records/history/record-event";
import { renewalReference } from "@/lib/records/orgs/new-reference";

interface NewTry extends Partial<Pick<Donation, "amountCents" | "gaveAt" | "last4">> {
  /** What was charged, where the provider says. */
  token?: string;
  period: Day;
  giftDate: Day;
  /** We are about to charge it; its donor is to pay on the provider's page; or it was made before a restore. */
  how: "charge" | "page" | "found";
}

/** A try that was found may have been made with another card than the gift now has, and two cards can end alike. */
function cardOfTry(
  gift: RecurringGift,
  { token, last4 }: Pick<NewTry, "token" | "last4">,
): Partial<Pick<Donation, "cardToken" | "cardType" | "last4">> {
  const isGiftsCard = token ? token === gift.cardToken : (last4 ?? gift.last4) === gift.last4;
  if (!isGiftsCard) return { cardToken: token, last4 };
  return { cardToken: gift.cardToken, cardType: gift.cardType, last4: last4 ?? gift.last4 };
}

/**
 * Writes one try at a period, with the job that will resolve it. The period's invoice number is unique, and passes to a
 * new try only from one that took no money or was returned, so whoever asks and however often, a period is paid once. Undefined when
 * the period is taken, or the gift has stopped meanwhile.
 */
export async function beginTry(
  tx: Tx,
  { id }: Pick<RecurringGift, "id">,
  { how, period, ...facts }: NewTry,
): Promise<Donation | undefined> {
  await query(sql`SELECT 1 FROM recurring_gifts WHERE id = ${id}::uuid FOR NO KEY UPDATE`, tx);
  const gift = await tx.recurringGift.findUniqueOrThrow({ where: { id } });
  if (how === "charge" && !BILLING.includes(gift.status)) return undefined;

  const invoiceNumber = renewalReference(gift.reference, period);
  await tx.donation.updateMany({
    where: { invoiceNumber, status: { in: ["declined", "failed", "abandoned", "returned"] } },
    data: { invoiceNumber: null },
  });
  const { orgId, donorId, connectionId, mode, merchantKey, method } = gift;
  const { firstName, lastName, email } = payerOf(gift);
  const { amountCents = gift.amountCents, giftDate, gaveAt } = facts;
  const feeCents = amountCents === gift.amountCents ? gift.feeCents : 0;
  const [made] = await tx.donation.createManyAndReturn({
    skipDuplicates: true,
    data: {
      ...{ orgId, donorId, connectionId, mode, merchantKey, firstName, lastName, amountCents, feeCents },
      ...{ period, invoiceNumber, giftDate, gaveAt, method },
      ...toColumns(allocate(partsOf(gift), amountCents, feeCents)),
      // An erased donor has no address, and keeps no card.
      ...(email && { email, ...cardOfTry(gift, facts) }),
      recurringGiftId: id,
      source: "renewal",
      status: how === "page" ? "awaiting" : "pending",
    },
  });
  if (!made) return undefined;
  const renewal = `${formatMoney(amountCents)} for the renewal of ${formatDay(period)}`;
  const detail = {
    charge: `Asked to charge ${renewal}.`,
    page: `The donor went to pay ${renewal}.`,
    found: `Found at the provider: ${renewal}.`,
  }[how];
  const jobs = how === "page" ? [] : [subjectJob("resolve-gift", made, (2 * abandonedAfterMs()) / 1000)];
  await recordEvent({ orgId, donationId: made.id }, { type: "donation.pending", detail, jobs }, tx);
  return made;
}
