import * as z from "zod/mini";
import { allocate, toColumns, type Part } from "@/lib/input/allocations";
import { checkbox, optionalField } from "@/lib/input/field";
import { ANONYMOUS } from "@/lib/input/names";
import { accept } from "@/lib/input/parsed";
import { noteField } from "@/lib/input/people";
import { fullName } from "@/lib/input/text";
import { query, sql, transaction, type Donation, type Organization, type Tx } from "@/lib/platform/db";
import { invalidField, parseOrRefuse } from "@/lib/platform/refusal";
import { sha256 } from "@/lib/platform/secrets";
import { addDonor, giverColumns, hasNamesake } from "@/lib/records/donors/add-donor";
import { recordedDonorFields } from "@/lib/records/donors/correct-donor";
import { holdDonor } from "@/lib/records/donors/list-donors";
import { upsertDonor } from "@/lib/records/donors/upsert-donor";
import { listFunds } from "@/lib/records/funds/funds";
import { readParts } from "@/lib/records/funds/parts";
import { audit, type Actor } from "@/lib/records/history/audit";
import { recordEvent } from "@/lib/records/history/record-event";
import { describeWorth } from "./describe-gift";
import { readBenefit, readPayment, timeOn, type Payment } from "./hand-fields";

type Giver = ReturnType<typeof giverColumns>;

interface HandGift
  extends Payment, Giver, Partial<Pick<Donation, "id" | "note" | "benefit" | "benefitCents" | "importKey">> {
  parts: Part[];
}

/** Cash and checks are real money, so they count in live totals whatever mode the gateway is in. Gives the id. */
export async function storeHandGift(
  tx: Tx,
  actor: Actor,
  timeZone: string,
  { parts, ...gift }: HandGift,
  detail: string,
): Promise<string> {
  const { id } = await tx.donation.create({
    data: {
      ...gift,
      ...toColumns(allocate(parts, gift.amountCents)),
      orgId: actor.orgId,
      source: "manual",
      status: "succeeded",
      mode: "production",
      gaveAt: timeOn(gift.giftDate, timeZone),
    },
  });
  await recordEvent(
    { orgId: actor.orgId, donationId: id },
    { type: "donation.succeeded", detail, actor: actor.name },
    tx,
  );
  return id;
}

const schema = z.object({
  /** A donor who was chosen from the list, or "anonymous". Without it, the name and email address say who gave. */
  donorId: optionalField(accept),
  isBusiness: checkbox,
  isNamesake: checkbox,
  note: noteField,
  /** One for each showing of the form, so that sending it twice records one gift. */
  formKey: z.string(),
});

async function chooseGiver(
  tx: Tx,
  orgId: number,
  input: z.output<typeof schema>,
  typed: unknown,
): Promise<Giver> {
  if (input.donorId)
    return giverColumns(input.donorId === "anonymous" ? null : await holdDonor(tx, orgId, input.donorId));
  const { email, ...name } = parseOrRefuse(z.object(recordedDonorFields), typed);
  if (email && (!input.isBusiness || (await tx.donor.findFirst({ where: { orgId, email } }))))
    return {
      ...name,
      email,
      donorId: await upsertDonor(orgId, { ...name, email, phone: "", address: null }, tx),
    };
  if (!email && !input.isNamesake && (await hasNamesake(tx, orgId, name)))
    throw invalidField(
      "firstName",
      `There is a donor named ${fullName(name)} already. Find them above, or tick “A different donor with the same name”.`,
    );
  const { id } = await addDonor(tx, orgId, name, input.isBusiness);
  return giverColumns(await tx.donor.update({ where: { id }, data: { email } }));
}

/** Gives the gift's id. `then` runs in the same transaction, for a gift that is new. */
export async function recordGift(
  actor: Actor,
  org: Organization,
  typed: Record<string, unknown>,
  then?: (tx: Tx, id: string, payment: Payment) => Promise<void>,
): Promise<string> {
  const input = parseOrRefuse(schema, typed);
  const payment = readPayment(typed, org.timeZone);
  const parts = readParts(typed, payment.amountCents, await listFunds(org.id));
  const gift = { ...payment, ...readBenefit(typed), parts, note: input.note };
  const importKey = sha256(JSON.stringify([input, gift, typed.firstName, typed.lastName, typed.email]));

  return transaction(async (tx) => {
    await query(sql`SELECT pg_advisory_xact_lock(5, hashtext(${importKey}))::text`, tx);
    const earlier = await tx.donation.findFirst({ where: { orgId: org.id, importKey } });
    if (earlier) return earlier.id;
    const giver = await chooseGiver(tx, org.id, input, typed);
    const detail = `Recorded as ${payment.method === "other" ? "another kind of" : `a ${payment.method}`} gift.`;
    const id = await storeHandGift(tx, actor, org.timeZone, { ...gift, ...giver, importKey }, detail);
    await then?.(tx, id, payment);
    await audit(
      actor,
      "Recorded a gift",
      `${describeWorth(payment)} from ${fullName(giver) || ANONYMOUS}`,
      tx,
    );
    return id;
  });
}
