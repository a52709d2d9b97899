// What the API and the webhooks say of each kind of record.
import { z } from "zod";
import type { DepositRow } from "@/lib/books/deposits/list-deposits";
import { notDeductibleCents } from "@/lib/books/statements/deductible";
import { PUBLIC_STATUSES, publicStatus } from "@/lib/giving/gifts/describe-gift";
import { giftRow, type GiftRow } from "@/lib/giving/gifts/list-gifts";
import { FREQUENCIES } from "@/lib/input/days";
import { storedAddress } from "@/lib/input/people";
import type { AttentionItem, Fund, Refund } from "@/lib/platform/db";
import type { ShownDonor } from "@/lib/records/donors/list-donors";
import { changeSchema } from "@/lib/giving/recurring/pending-change";
import { recurringRow, type RecurringRow } from "@/lib/giving/recurring/list-recurring-gifts";
import { STATUSES } from "@/lib/giving/recurring/recurring-gift";

const text = z.string().nullable();
const mode = z.enum(["sandbox", "production"]);
const person = z.object({
  id: z.uuid().nullable(),
  firstName: z.string(),
  lastName: z.string(),
  email: text,
});
const fundRef = z.object({ id: z.uuid(), name: z.string() });
const part = z.object({ fundId: z.uuid(), amountCents: z.int() });
const record = z.object({ id: z.uuid(), createdAt: z.iso.datetime() });

export const donationSchema = record.extend({
  status: z
    .enum(PUBLIC_STATUSES)
    .describe(
      "A gift that is partly refunded stays succeeded. One that is partly disputed is disputed, and the rest of it counts. A bounced check, a returned debit and a recorded chargeback are returned, and a voided gift failed. A debit is processing until it settles. One whose donor left the provider's page unpaid is abandoned.",
    ),
  amountCents: z.int().describe("All that was charged, feeCents included."),
  feeCents: z.int(),
  refundedCents: z.int(),
  pendingRefundCents: z.int().describe("Of refunds that are asked for, and not paid yet."),
  disputedCents: z.int().describe("What disputes that are open, lost or prevented have taken."),
  netCents: z.int().describe("What it adds to every total: the sum of its ledger entries."),
  currency: z.string().describe("ISO 4217. Every amount is in its minor unit."),
  date: z.iso.date().describe("In the organization's time zone."),
  mode,
  source: z.enum(["online", "renewal", "manual", "import"]),
  method: z.string(),
  transactionId: text,
  recurringGiftId: z.uuid().nullable(),
  last4: text,
  cardType: text,
  processorMessage: text,
  note: z.string(),
  donor: person.describe("An anonymous gift's has no id and no name."),
  givenBy: text.describe("The name on the gift, when it is not one of the donor's."),
  fund: fundRef.describe("The largest allocation's."),
  allocations: z
    .array(part.extend({ feeCents: z.int(), refundedCents: z.int(), netCents: z.int() }))
    .describe("They add up to the gift."),
  notDeductibleCents: z
    .int()
    .describe("Of what stands: non-deductible funds, and the value of what the donor received."),
  description: z.string().describe("Of stock or goods, whose amount is the organization's own estimate."),
  connectionId: z.uuid().nullable().describe("Null for cash, check and imported gifts."),
});

export const recurringGiftSchema = record.extend({
  status: z.enum(STATUSES),
  subscriptionId: text,
  amountCents: z.int(),
  frequency: z.enum(FREQUENCIES),
  renewals: z
    .enum(["gateway", "almoner"])
    .describe("Who charges them. Only the gateway's have a subscriptionId."),
  nextChargeDate: z.iso.date().nullable(),
  pendingChange: z
    .enum(["amount", "card", "fund", "schedule", "pause", "resume"])
    .nullable()
    .describe("A change that the gateway has yet to confirm."),
  mode,
  method: z.enum(["card", "bank"]),
  last4: z.string(),
  cardType: z.string(),
  donor: person,
  fund: fundRef,
  allocations: z.array(part).describe("How its next charge is shared."),
  connectionId: z.uuid(),
});

export const refundSchema = record.extend({
  status: z
    .enum(["confirming", "pending", "succeeded"])
    .describe("Pending: the provider has it, and has not paid it yet."),
  kind: z.enum(["void", "refund"]),
  amountCents: z.int(),
  donationId: z.uuid(),
  donation: donationSchema,
});

const address = z.object({
  address1: z.string(),
  address2: z.string(),
  city: z.string(),
  state: z.string(),
  postalCode: z.string(),
  countryCode: z.string(),
});
export const donorSchema = record.extend({
  firstName: z.string(),
  lastName: z.string(),
  email: text,
  phone: z.string(),
  address: address.nullable(),
  isBusiness: z.boolean(),
  envelope: z.int().nullable(),
  householdId: z.uuid().nullable(),
  erased: z.boolean(),
});
export const fundSchema = record.extend({
  name: z.string(),
  active: z.boolean(),
  isDefault: z.boolean(),
  deductible: z.boolean(),
});

export const depositSchema = record.extend({
  date: z.iso.date(),
  kind: z
    .enum(["count", "settlement", "bounce"])
    .describe("Cash and checks, a provider's batch, or a bounced check or other return."),
  name: z.string(),
  mode,
  connectionId: z.uuid().nullable(),
  grossCents: z.int().describe("Gifts less refunds. Negative when money left the bank."),
  feeCents: z.int(),
  heldCents: z
    .int()
    .describe(
      "What the provider kept back, as a minimum balance or since the payout failed. Negative when it lets that go.",
    ),
  netCents: z.int().describe("The line on the bank statement: grossCents less feeCents and heldCents."),
  funds: z.array(part.extend({ name: z.string() })),
  unmatchedCents: z.int().describe("With the funds, it adds up to grossCents."),
});
export const attentionItemSchema = record.extend({
  kind: z.string().describe("Later releases may add kinds."),
  summary: z.string(),
  donationId: z.uuid().nullable(),
  recurringGiftId: z.uuid().nullable(),
});
export const errorSchema = z.object({ error: z.object({ code: z.string(), message: z.string() }) });

// Parsing drops every field that a schema does not name, such as the card's token.

export function showDonation(gift: GiftRow): z.output<typeof donationSchema> {
  const related = { donor: { ...gift, id: gift.donorId }, fund: { id: gift.fundId, name: gift.fundName } };
  return donationSchema.parse({
    ...gift,
    ...related,
    status: publicStatus(gift),
    notDeductibleCents: notDeductibleCents([gift]),
    date: gift.giftDate,
    createdAt: gift.createdAt.toISOString(),
  });
}

export function showRecurringGift(gift: RecurringRow): z.output<typeof recurringGiftSchema> {
  const pendingChange = gift.change && changeSchema.parse(gift.change.change).kind;
  return recurringGiftSchema.parse({
    ...gift,
    allocations: gift.shares,
    pendingChange,
    renewals: gift.ownSchedule ? "almoner" : "gateway",
    createdAt: gift.createdAt.toISOString(),
  });
}

export function showDonor(donor: ShownDonor): z.output<typeof donorSchema> {
  return donorSchema.parse({
    ...donor,
    address: storedAddress(donor.address),
    erased: donor.erasedAt !== null,
    createdAt: donor.createdAt.toISOString(),
  });
}

export function showFund(fund: Fund): z.output<typeof fundSchema> {
  return fundSchema.parse({ ...fund, createdAt: fund.createdAt.toISOString() });
}

export function showDeposit(deposit: DepositRow): z.output<typeof depositSchema> {
  const funds = deposit.funds.map((fund) => ({ ...fund, name: fund.fundName }));
  return depositSchema.parse({
    ...deposit,
    funds,
    date: deposit.day,
    createdAt: deposit.createdAt.toISOString(),
  });
}

export function showAttentionItem(item: AttentionItem): z.output<typeof attentionItemSchema> {
  return attentionItemSchema.parse({ ...item, createdAt: item.createdAt.toISOString() });
}

export async function donationResource(orgId: number, id: string): Promise<z.output<typeof donationSchema>> {
  return showDonation(await giftRow(orgId, id));
}

export async function recurringGiftResource(
  orgId: number,
  id: string,
): Promise<z.output<typeof recurringGiftSchema>> {
  return showRecurringGift(await recurringRow(orgId, id));
}

const REFUND_STATUSES: Partial<Record<Refund["status"], string>> = {
  succeeded: "succeeded",
  accepted: "pending",
};

export async function refundResource(refund: Refund): Promise<z.output<typeof refundSchema>> {
  return refundSchema.parse({
    ...refund,
    status: REFUND_STATUSES[refund.status] ?? "confirming",
    kind: refund.isVoid ? "void" : "refund",
    createdAt: refund.createdAt.toISOString(),
    donation: await donationResource(refund.orgId, refund.donationId),
  });
}
