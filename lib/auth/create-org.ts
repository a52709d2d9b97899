import * as z from "zod/mini";
import { parseTimeZone } from "@/lib/input/days";
import { field } from "@/lib/input/field";
import { accept, reject } from "@/lib/input/parsed";
import { emailField } from "@/lib/input/people";
import { isUniqueViolation, transaction, type Organization } from "@/lib/platform/db";
import { parseOrRefuse, Refusal } from "@/lib/platform/refusal";
import { randomCode } from "@/lib/platform/secrets";
import { SLUG_PATTERN } from "@/lib/records/orgs/find-org";
import { orgNameField } from "@/lib/records/orgs/save-settings";
import { createLink } from "./links";

const schema = z.object({
  name: orgNameField,
  slug: field((typed) =>
    SLUG_PATTERN.test(typed)
      ? accept(typed)
      : reject("A slug has up to 60 lower-case letters, digits and inner hyphens."),
  ),
  adminEmail: emailField,
  timeZone: field(parseTimeZone),
});

/** Only the operator does this. Gives the token of the link by which the first owner joins. */
export async function createOrg(typed: unknown): Promise<{ org: Organization; token: string }> {
  const { adminEmail: email, ...fields } = parseOrRefuse(schema, typed);
  try {
    return await transaction(async (tx) => {
      const org = await tx.organization.create({
        data: {
          ...fields,
          referencePrefix: `A${randomCode(6)}`,
          funds: { create: { name: "General Fund", isDefault: true } },
        },
      });
      return { org, token: await createLink("invitation", { orgId: org.id, email, role: "owner" }, tx) };
    });
  } catch (error) {
    throw isUniqueViolation(error)
      ? new Refusal(409, `An organization with the slug "${fields.slug}" already exists.`)
      : error;
  }
}
