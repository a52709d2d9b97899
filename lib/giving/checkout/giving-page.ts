import {
  feeRateFor,
  isInStep,
  mainConnection,
  PAYMENT_ORG_COLUMNS,
  paymentOrg,
  type PaymentOrg,
} from "@/lib/connections/accounts/payment-org";
import { DEFAULT_PROVIDER, offers } from "@/lib/connections/catalogue/registry";
import { waysToPay } from "@/lib/connections/routing/ways";
import { dayIn, earliestStart } from "@/lib/input/days";
import { preparedQuery, sql, type Mode, type Organization } from "@/lib/platform/db";
import type { CheckoutOrg } from "@/lib/ports/checkout-org";
import type { Capability } from "@/lib/ports/gateway";
import { fundPagesSql, type FundPage } from "@/lib/records/funds/fund-page";
import { shownName } from "@/lib/records/funds/funds";
import { SLUG_PATTERN } from "@/lib/records/orgs/find-org";
import type { Look } from "@/lib/records/orgs/look";

/** The query parameters that the page reads. */
export const LINK_SETTINGS = ["amount", "frequency", "fund", "details"] as const;

type Shown = Look & Pick<Organization, "message" | "story" | "pictureId" | "embedOrigins">;

interface Row extends PaymentOrg, Pick<Organization, "presetCents"> {
  shown: Shown;
  funds: FundPage[];
}

export interface GivingPage extends Shown {
  mode: Mode;
  /** The closed ones too, so that a link to one can say so. */
  funds: FundPage[];
  /** Null when the organization has no active connection, or has switched giving off. */
  checkout: CheckoutOrg | null;
}

function gatewayOf({ connections }: PaymentOrg, capability: Capability): string {
  return connections.find((each) => offers(each, capability))?.provider ?? DEFAULT_PROVIDER.id;
}

function bankOf(org: PaymentOrg): Pick<CheckoutOrg, "bank"> {
  const ways = waysToPay(org, "bank");
  if (ways.every(({ isClosed }) => isClosed)) return {};
  return {
    bank: {
      ways,
      gateway: gatewayOf(org, "accounts"),
      feeRate: feeRateFor(org, "bank"),
      cardRate: feeRateFor(org, "card"),
    },
  };
}

/** All that the public may see of an organization, in one round trip. */
export async function loadGivingPage(slug: string): Promise<GivingPage | null> {
  if (!SLUG_PATTERN.test(slug)) return null;
  const [org] = await preparedQuery<Row>(sql`
    SELECT ${PAYMENT_ORG_COLUMNS}, preset_cents AS "presetCents", ${fundPagesSql(sql`o.id`)} AS funds,
      json_build_object('name', name, 'slug', slug, 'accentColor', accent_color, 'logoVersion', logo_version,
        'logoWidth', logo_width, 'message', message, 'story', story, 'pictureId', picture_id, 'embedOrigins', embed_origins
      ) AS shown
    FROM organizations o WHERE slug = ${slug}`);
  if (!org) return null;
  const { name, presetCents, funds, minCents, maxCents } = org;
  const routing = isInStep(org) ? org : await paymentOrg(org.id);
  const main = mainConnection(routing);
  const checkout = {
    ...{ name, slug, presetCents, minCents, maxCents },
    id: String(org.id),
    gateway: gatewayOf(routing, "cards"),
    ways: waysToPay(routing),
    funds: funds.filter(({ active }) => active).map((fund) => ({ id: fund.id, name: shownName(fund) })),
    feeRate: org.offerFeeCover ? feeRateFor(org, "card") : null,
    ...bankOf(routing),
    today: dayIn(org.timeZone),
    earliestStart: earliestStart(org.timeZone),
  };
  return {
    ...org.shown,
    funds,
    mode: main?.mode ?? "production",
    checkout: main && org.givingEnabled && (main.enabled || routing.rules.length > 0) ? checkout : null,
  };
}
