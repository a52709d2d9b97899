import * as z from "zod/mini";
import { audit, type Actor } from "@/lib/records/history/audit";
import { optionalField } from "@/lib/input/field";
import { addressFields, donorFields, textField } from "@/lib/input/people";
import { fullName, parseEmail } from "@/lib/input/text";
import { isUniqueViolation, transaction, type Donor } from "@/lib/platform/db";
import { invalidField, parseOrRefuse } from "@/lib/platform/refusal";
import { DONOR } from "@/lib/records/history/record-event";
import { donorById } from "./list-donors";

/** As an admin types them: a business has one name, and a giver of cash may have no email address. */
export const recordedDonorFields = {
  firstName: textField("the first name", { required: true }),
  lastName: textField("the last name"),
  email: optionalField(parseEmail),
};

const schema = z.object({ ...recordedDonorFields, phone: donorFields.phone, ...addressFields });

export async function correctDonor(actor: Actor, id: string, typed: unknown): Promise<void> {
  const donor = await donorById(actor.orgId, id);
  const { firstName, lastName, email = null, phone, ...address } = parseOrRefuse(schema, typed);
  await transaction(async (tx) => {
    await tx.donor.update({ where: { id }, data: { firstName, lastName, email, phone, address } });
    if (donor.email && donor.email !== email) {
      await tx.link.deleteMany({
        where: { orgId: actor.orgId, email: donor.email, purpose: { startsWith: "donor" } },
      });
    }
    const emailChange =
      donor.email === email ? "" : `; email from ${donor.email ?? "none"} to ${email ?? "none"}`;
    await audit(actor, "Corrected a donor", fullName(donor) + emailChange, tx);
  }).catch((error: unknown) => {
    throw isUniqueViolation(error) ? invalidField("email", "Another donor has that email address.") : error;
  });
}

const ownSchema = z.omit(z.extend(schema, { firstName: donorFields.firstName }), { email: true });

/** A donor's own change. Their email address is what signs them in, so only staff change that. */
export async function updateOwnDetails(donor: Donor, typed: unknown): Promise<void> {
  const { firstName, lastName, phone, ...address } = parseOrRefuse(ownSchema, typed);
  const data = { firstName, lastName, phone, address };
  const renamed = fullName(data) === fullName(donor) ? "" : `, now ${fullName(data)}`;
  await transaction(async (tx) => {
    await tx.donor.update({ where: { id: donor.id }, data });
    await audit(
      { orgId: donor.orgId, name: DONOR },
      "Changed their own details",
      fullName(donor) + renamed,
      tx,
    );
  });
}
