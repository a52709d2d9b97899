// What the API and the webhooks say of each kind of record.
import { z } from "zod";
import { giftRow, publicStatus, type GiftRow } from "@/lib/giving/gifts/list-gifts";
import { FREQUENCIES } from "@/lib/input/days";
import { storedAddress } from "@/lib/input/people";
import { isUuid } from "@/lib/input/text";
import type { AttentionItem, Donor, Fund, Refund } from "@/lib/platform/db";
import { found } from "@/lib/platform/refusal";
import { changeSchema } from "@/lib/giving/recurring/pending-change";
import { listRecurringGifts, type RecurringRow } from "@/lib/giving/recurring/list-recurring-gifts";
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
const record = z.object({ id: z.uuid(), createdAt: z.iso.datetime() });

export const donationSchema = record.extend({
  status: z
    .enum(["confirming", "succeeded", "declined", "failed", "refunded"])
    .describe("A gift that is partly refunded stays succeeded."),
  amountCents: z.int().describe("All that was charged, feeCents included."),
  feeCents: z.int(),
  refundedCents: z.int(),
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
  donor: person,
  fund: fundRef,
  connectionId: z.uuid().nullable().describe("Null for cash, check and imported gifts."),
});

export const recurringGiftSchema = record.extend({
  status: z.enum(STATUSES),
  subscriptionId: text,
  amountCents: z.int(),
  frequency: z.enum(FREQUENCIES),
  nextChargeDate: z.iso.date().nullable(),
  pendingChange: z
    .enum(["amount", "card", "fund", "schedule", "pause", "resume"])
    .nullable()
    .describe("A change that the gateway has yet to confirm."),
  mode,
  last4: z.string(),
  cardType: z.string(),
  donor: person,
  fund: fundRef,
  connectionId: z.uuid(),
});

export const refundSchema = record.extend({
  status: z.enum(["confirming", "succeeded"]),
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
});
export const fundSchema = record.extend({ name: z.string(), active: z.boolean(), isDefault: z.boolean() });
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
    date: gift.giftDate,
    createdAt: gift.createdAt.toISOString(),
  });
}

export function showRecurringGift(gift: RecurringRow): z.output<typeof recurringGiftSchema> {
  const pendingChange = gift.change && changeSchema.parse(gift.change.change).kind;
  return recurringGiftSchema.parse({ ...gift, pendingChange, createdAt: gift.createdAt.toISOString() });
}

export function showDonor(donor: Omit<Donor, "orgId">): z.output<typeof donorSchema> {
  return donorSchema.parse({
    ...donor,
    address: storedAddress(donor.address),
    createdAt: donor.createdAt.toISOString(),
  });
}

export function showFund(fund: Fund): z.output<typeof fundSchema> {
  return fundSchema.parse({ ...fund, createdAt: fund.createdAt.toISOString() });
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
  return showRecurringGift(
    found(isUuid(id) ? (await listRecurringGifts(orgId, { id })).items[0] : null, "recurring gift"),
  );
}

export async function refundResource(refund: Refund): Promise<z.output<typeof refundSchema>> {
  return refundSchema.parse({
    ...refund,
    status: refund.status === "succeeded" ? "succeeded" : "confirming",
    kind: refund.isVoid ? "void" : "refund",
    createdAt: refund.createdAt.toISOString(),
    donation: await donationResource(refund.orgId, refund.donationId),
  });
}
