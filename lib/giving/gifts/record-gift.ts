import * as z from "zod/mini";
import { recordedDonorFields } from "@/lib/records/donors/correct-donor";
import { upsertDonor } from "@/lib/records/donors/upsert-donor";
import { fundById } from "@/lib/records/funds/funds";
import { audit, type Actor } from "@/lib/records/history/audit";
import { recordEvent } from "@/lib/records/history/record-event";
import { dayIn, middayOf, parseDay } from "@/lib/input/days";
import { field } from "@/lib/input/field";
import { formatMoney, parseAmount } from "@/lib/input/money";
import { noteField, textField } from "@/lib/input/people";
import { fullName } from "@/lib/input/text";
import { transaction, type Donation, type Organization } from "@/lib/platform/db";
import { invalidField, parseOrRefuse, Refusal } from "@/lib/platform/refusal";
import { sha256 } from "@/lib/platform/secrets";
import { changeGift } from "./change-gift";

const schema = z.object({
  ...recordedDonorFields,
  amount: field(parseAmount),
  date: field(parseDay),
  method: z.enum(["cash", "check", "other"], "Choose how the gift was made."),
  reference: textField("the check number", { max: 50 }),
  note: noteField,
  fundId: z.string("Choose a fund."),
  /** One for each showing of the form, so that sending it twice records one gift. */
  formKey: z.string(),
});

/** Cash and checks are real money, so they count in live totals whatever mode the gateway is in. Gives the id. */
export async function recordGift(actor: Actor, org: Organization, typed: unknown): Promise<string> {
  const {
    amount: amountCents,
    date: giftDate,
    formKey,
    email = null,
    ...fields
  } = parseOrRefuse(schema, typed);
  const today = dayIn(org.timeZone);
  if (giftDate > today) throw invalidField("date", "That day has not come yet.");
  await fundById(org.id, fields.fundId);
  const { firstName, lastName } = fields;
  const importKey = sha256(JSON.stringify([formKey, amountCents, giftDate, email, fields]));

  return transaction(async (tx) => {
    const earlier = await tx.donation.findFirst({ where: { orgId: org.id, importKey } });
    if (earlier) return earlier.id;
    const namesake = email
      ? null
      : await tx.donor.findFirst({ where: { orgId: org.id, email, firstName, lastName } });
    const donorId =
      namesake?.id ??
      (await upsertDonor(org.id, { firstName, lastName, email, phone: "", address: null }, tx));
    const { id } = await tx.donation.create({
      data: {
        ...{ ...fields, donorId, email, amountCents, giftDate, importKey },
        orgId: org.id,
        source: "manual",
        status: "succeeded",
        mode: "production",
        gaveAt: giftDate === today ? new Date() : middayOf(giftDate),
      },
    });
    await recordEvent(
      { orgId: org.id, donationId: id },
      { type: "donation.succeeded", detail: `Recorded as a ${fields.method} gift.`, actor: actor.name },
      tx,
    );
    await audit(actor, "Recorded a gift", `${formatMoney(amountCents)} from ${fullName(fields)}`, tx);
    return id;
  });
}

/** Takes a mistyped or bounced gift out of the totals. Its history stays. */
export async function withdrawGift(actor: Actor, gift: Donation): Promise<void> {
  if (gift.merchantKey !== null) throw new Refusal(409, "A card gift is refunded, not withdrawn.");
  await transaction(async (tx) => {
    const detail = "Withdrawn from the books.";
    if (
      !(await changeGift(
        gift,
        { status: "failed", correction: true, detail, message: detail, actor: actor.name },
        tx,
      ))
    ) {
      throw new Refusal(409, "This gift can’t be withdrawn.");
    }
    await audit(actor, "Withdrew a gift", `${formatMoney(gift.amountCents)} from ${fullName(gift)}`, tx);
  });
}
