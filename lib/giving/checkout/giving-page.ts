import { PAYMENT_SETTINGS_COLUMNS, type PaymentSettings } from "@/lib/connections/accounts/payment-org";
import { gatewaySummary } from "@/lib/connections/catalogue/registry";
import { dayIn, earliestStart } from "@/lib/input/days";
import { preparedQuery, sql, type Organization } from "@/lib/platform/db";
import type { CheckoutOrg } from "@/lib/ports/checkout-org";
import { SLUG_PATTERN } from "@/lib/records/orgs/find-org";

type Row = PaymentSettings & { isClosed: boolean } & Pick<
    Organization,
    "slug" | "message" | "accentColor" | "logoVersion" | "presetCents" | "embedOrigins"
  > &
  Pick<CheckoutOrg, "funds">;

export interface GivingPage extends Pick<
  Row,
  "id" | "name" | "slug" | "message" | "accentColor" | "logoVersion" | "embedOrigins"
> {
  isSandbox: boolean;
  /** Null when the organization has no active connection, or has switched giving off. */
  checkout: CheckoutOrg | null;
}

/** All that the public may see of an organization, in one round trip. */
export async function loadGivingPage(slug: string): Promise<GivingPage | null> {
  if (!SLUG_PATTERN.test(slug)) return null;
  const [org] = await preparedQuery<Row>(sql`
    SELECT ${PAYMENT_SETTINGS_COLUMNS}, slug, message, accent_color AS "accentColor", logo_version AS "logoVersion",
      preset_cents AS "presetCents", embed_origins AS "embedOrigins",
      (SELECT json_agg(json_build_object('id', id, 'name', name) ORDER BY is_default DESC, name) FROM funds WHERE org_id = o.id AND active) AS funds,
      EXISTS (SELECT FROM connections WHERE org_id = o.id AND is_main AND NOT enabled)
        AND NOT EXISTS (SELECT FROM routing_rules WHERE org_id = o.id) AS "isClosed"
    FROM organizations o WHERE slug = ${slug}`);
  if (!org) return null;
  const {
    id,
    name,
    message,
    accentColor,
    logoVersion,
    embedOrigins,
    presetCents,
    funds,
    minCents,
    maxCents,
    feeBasisPoints,
    feeFixedCents,
  } = org;
  const gateway = gatewaySummary(org);
  const checkout = {
    ...{ name, slug, presetCents, funds, minCents, maxCents },
    id: String(id),
    gateway: org.paymentGateway ?? "",
    feeRate: org.offerFeeCover ? { feeBasisPoints, feeFixedCents } : null,
    today: dayIn(org.timeZone),
    earliestStart: earliestStart(org.timeZone),
  };
  return {
    id,
    name,
    slug,
    message,
    accentColor,
    logoVersion,
    embedOrigins,
    isSandbox: gateway?.account.mode === "sandbox",
    checkout: gateway && org.givingEnabled && !org.isClosed ? checkout : null,
  };
}
