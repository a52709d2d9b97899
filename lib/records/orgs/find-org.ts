import { db, preparedQuery, sql, type Organization } from "@/lib/platform/db";
import { found } from "@/lib/platform/refusal";

export const SLUG_PATTERN = /^[a-z0-9](?:[a-z0-9-]{0,58}[a-z0-9])?$/;

export async function orgById(id: number): Promise<Organization> {
  return found(await db().organization.findUnique({ where: { id } }), "organization");
}

export async function orgBySlug(slug: string): Promise<Organization> {
  return found(
    SLUG_PATTERN.test(slug) ? await db().organization.findUnique({ where: { slug } }) : null,
    `organization as "${slug.slice(0, 60)}"`,
  );
}

/** Null for anything that can't be an organization's id. */
export function parseOrgId(typed: unknown): number | null {
  return /^[1-9]\d{0,8}$/.test(
    typeof typed === "string" || typeof typed === "number" ? String(typed).trim() : "",
  )
    ? Number(typed)
    : null;
}

export type PaymentOrg = Pick<
  Organization,
  | "id"
  | "name"
  | "timeZone"
  | "referencePrefix"
  | "paymentGateway"
  | "paymentGatewayConfig"
  | "givingEnabled"
  | "challengeUntil"
  | "minCents"
  | "maxCents"
  | "offerFeeCover"
  | "feeBasisPoints"
  | "feeFixedCents"
>;

export const PAYMENT_ORG_COLUMNS = sql`
  o.id, o.name, o.time_zone AS "timeZone", o.reference_prefix AS "referencePrefix", o.payment_gateway AS "paymentGateway",
  o.payment_gateway_config AS "paymentGatewayConfig", o.giving_enabled AS "givingEnabled", o.challenge_until AS "challengeUntil",
  o.min_cents AS "minCents", o.max_cents AS "maxCents", o.offer_fee_cover AS "offerFeeCover",
  o.fee_basis_points AS "feeBasisPoints", o.fee_fixed_cents AS "feeFixedCents"`;

/** Never cached: a changed password or Base URL holds from the next request, in every process. */
export async function paymentOrg(typedId: unknown): Promise<PaymentOrg> {
  const [org] = await preparedQuery<PaymentOrg>(
    sql`SELECT ${PAYMENT_ORG_COLUMNS} FROM organizations o WHERE o.id = ${parseOrgId(typedId)}`,
  );
  return found(org, "organization");
}
