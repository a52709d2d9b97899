import type { Metadata } from "next";
import { headers } from "next/headers";
import { notFound } from "next/navigation";
import type { ReactNode } from "react";
import { readSearch, type Params, type SearchParams } from "@/app/_edge/page-props";
import { Checkout } from "@/components/checkout/checkout";
import type { GiftValues } from "@/components/checkout/form-values";
import { GivingFrame } from "@/components/donor/giving-frame";
import { PreviewCard } from "@/components/donor/preview-card";
import { FREQUENCIES } from "@/lib/input/days";
import { formatShortMoney, parseAmount } from "@/lib/input/money";
import { loadGivingPage, type LINK_SETTINGS } from "@/lib/giving/checkout/giving-page";
import type { CheckoutOrg } from "@/lib/ports/checkout-org";
import { hasPage, type FundPage } from "@/lib/records/funds/fund-page";
import { shownName } from "@/lib/records/funds/funds";
import { chargeAction, recurringAction } from "./actions";

// The page sets its own title, which is cheaper than generating metadata apart from it.
export const metadata: Metadata = { title: null };

type Search = Partial<Record<(typeof LINK_SETTINGS)[number], string>>;

/** What a link presets. Anything that makes no sense is left for the donor to choose. */
function presetFrom(search: Search, org: CheckoutOrg, fund: FundPage | undefined): Partial<GiftValues> {
  const amount = parseAmount(search.amount ?? "", org);
  const frequency = (search.details ?? search.frequency)?.toLowerCase();
  const offered = FREQUENCIES.filter(
    (known) => known !== "twice_monthly" || org.ways.some(({ ownSchedule }) => ownSchedule),
  );
  return {
    amount: amount.ok ? formatShortMoney(amount.value).slice(1) : "",
    frequency: offered.find((known) => known === frequency) ?? "once",
    fundId: fund?.id ?? org.funds[0]?.id,
    startDate: org.today,
    countryCode: "US",
  };
}

function LostFund({ linked, org }: { linked: FundPage | undefined; org: CheckoutOrg }): ReactNode {
  return (
    <p className="notice warn small">
      <strong>
        {linked ? `${linked.name} is closed, and takes no more gifts.` : "This link’s fund can’t be found."}
      </strong>{" "}
      {org.funds.length > 1 ? "You can choose another below." : `A gift here goes to ${org.funds[0]?.name}.`}
    </p>
  );
}

/** server/giving-page-cache.ts reuses this page's rendering. Whatever else it comes to depend on must join that key. */
export default async function GivingPage(props: Params<"slug"> & SearchParams): Promise<ReactNode> {
  const page = await loadGivingPage((await props.params).slug);
  if (!page) notFound();
  const request = await headers();
  const search: Search = await readSearch(props);
  const asked = search.fund?.trim().toLowerCase();
  const linked = page.funds.find(({ id, name }) => id === asked || name.toLowerCase() === asked);
  const fund = linked?.active ? linked : undefined;
  const featured = fund && hasPage(fund) ? fund : undefined;
  const { checkout } = page;
  // The donor's own page can't be framed, so from an embedded page it opens in a tab of its own.
  const target = request.get("sec-fetch-dest") === "iframe" ? "_blank" : undefined;
  return (
    <GivingFrame page={page} fund={featured} nonce={request.get("x-nonce")}>
      <PreviewCard page={page} fund={fund} />
      {page.mode === "sandbox" && (
        <p className="notice warn small">
          <strong>Sandbox mode.</strong> This page is for testing. Use a test card, never a real one.
        </p>
      )}
      {checkout && asked && !fund && <LostFund linked={linked} org={checkout} />}
      {checkout ? (
        <Checkout
          org={featured ? { ...checkout, funds: [{ id: featured.id, name: shownName(featured) }] } : checkout}
          preset={presetFrom(search, checkout, fund)}
          startsAtDetails={search.details !== undefined}
          linkTarget={target}
          chargeAction={chargeAction}
          recurringAction={recurringAction}
        />
      ) : (
        <p className="card center">
          {page.name} is not taking online gifts right now. Please try again later, or get in touch with them.
        </p>
      )}
      <nav className="row page-links small" aria-label="More">
        {featured && (checkout?.funds.length ?? 0) > 1 && (
          <a href={`/give/${page.slug}`}>Give to another fund</a>
        )}
        <a href={`/give/${page.slug}/me`} target={target}>
          Manage your giving
        </a>
      </nav>
    </GivingFrame>
  );
}
