// Whose an adopted charge is, and what it was for: as staff say, else as the books or the provider can tell.
import { partsOf, type Part } from "@/lib/input/allocations";
import { parseEmail, isUuid } from "@/lib/input/text";
import type { AttentionItem, Donation, Donor, RecurringGift, Tx } from "@/lib/platform/db";
import { found, invalidField } from "@/lib/platform/refusal";
import type { Transaction } from "@/lib/ports/gateway";
import { giverColumns } from "@/lib/records/donors/add-donor";
import { donorById, holdDonor } from "@/lib/records/donors/list-donors";
import { upsertDonor } from "@/lib/records/donors/upsert-donor";
import { contractReferenceFor } from "@/lib/records/orgs/new-reference";

export interface Choices {
  donorId?: string;
  fundId?: string;
  /** A gift that was recorded by hand or imported in this charge's place. It is voided. */
  replacesId?: string;
}

interface Purpose {
  giver: ReturnType<typeof giverColumns>;
  /** Nothing of its card may be stored again. */
  isErased: boolean;
  parts: Part[];
  feeCents: number;
  recurringGiftId?: string;
  details?: Pick<Donation, "benefit" | "benefitCents" | "note">;
}

async function recurringGiftOf(
  tx: Tx,
  item: AttentionItem,
  { invoiceNumber }: Transaction,
): Promise<RecurringGift | null> {
  const { orgId, recurringGiftId } = item;
  if (recurringGiftId) return tx.recurringGift.findFirst({ where: { orgId, id: recurringGiftId } });
  if (!invoiceNumber) return null;
  return tx.recurringGift.findFirst({ where: { orgId, reference: contractReferenceFor(invoiceNumber) } });
}

async function relatedGift(
  tx: Tx,
  { orgId, donationId }: AttentionItem,
  { replacesId }: Choices,
): Promise<Donation | null> {
  const id = replacesId ?? donationId;
  if (!id) return null;
  return found(isUuid(id) ? await tx.donation.findFirst({ where: { orgId, id } }) : null, "gift");
}

async function giverOf(
  tx: Tx,
  orgId: number,
  donor: Donor | undefined,
  payer: Transaction["payer"],
): Promise<Purpose["giver"]> {
  if (donor) return giverColumns(donor);
  const email = parseEmail(payer?.email ?? "");
  if (!payer || !email.ok) return giverColumns(null);
  const typed = { firstName: payer.firstName, lastName: payer.lastName, email: email.value };
  return { ...typed, donorId: await upsertDonor(orgId, { ...typed, phone: "", address: null }, tx) };
}

async function partsFor(
  tx: Tx,
  orgId: number,
  fundId: string | undefined,
  known: Donation | RecurringGift | null,
): Promise<Part[]> {
  if (!fundId && known) return partsOf(known);
  const where = fundId ? { orgId, id: fundId } : { orgId, isDefault: true };
  const fund = (!fundId || isUuid(fundId)) && (await tx.fund.findFirst({ where }));
  if (!fund) throw invalidField("fundId", "There is no such fund.");
  return [{ fundId: fund.id, amountCents: 1 }];
}

/** With nothing to go by, it is an anonymous gift to the default fund, which can be corrected. */
export async function purposeOf(
  tx: Tx,
  item: AttentionItem,
  charge: Transaction,
  choices: Choices,
): Promise<Purpose> {
  const { orgId } = item;
  const recurring = await recurringGiftOf(tx, item, charge);
  const gift = await relatedGift(tx, item, choices);
  const known = gift ?? recurring;
  const chosen = choices.donorId ? await holdDonor(tx, orgId, choices.donorId) : undefined;
  const payer = gift?.email ? { ...gift, email: gift.email } : charge.payer;
  const donorId = chosen?.id ?? known?.donorId;
  const donor = donorId ? await donorById(orgId, donorId, tx) : undefined;
  return {
    giver: await giverOf(tx, orgId, donor, payer),
    isErased: Boolean(donor?.erasedAt),
    parts: await partsFor(tx, orgId, choices.fundId, known),
    feeCents: known && known.amountCents === charge.amountCents ? known.feeCents : 0,
    recurringGiftId: recurring?.id,
    details: gift ? { benefit: gift.benefit, benefitCents: gift.benefitCents, note: gift.note } : undefined,
  };
}
