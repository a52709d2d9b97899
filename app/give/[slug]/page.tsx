import type { Metadata } from "next";
import { headers } from "next/headers";
import { notFound } from "next/navigation";
import type { ReactNode } from "react";
import { readSearch, type Params, type Search, type SearchParams } from "@/app/_edge/page-props";
import { Checkout } from "@/components/checkout/checkout";
import type { GiftValues } from "@/components/checkout/form-schema";
import { OrgFrame } from "@/components/checkout/org-frame";
import { FREQUENCIES } from "@/lib/input/days";
import { formatShortMoney, parseAmount } from "@/lib/input/money";
import { loadGivingPage } from "@/lib/giving/checkout/giving-page";
import type { CheckoutOrg } from "@/lib/ports/checkout-org";
import { chargeAction, recurringAction } from "./actions";

// The page sets its own title, which is cheaper than generating metadata apart from it.
export const metadata: Metadata = { title: null };

/** What a link presets. Anything that makes no sense is left for the donor to choose. */
function presetFrom(search: Search, org: CheckoutOrg): Partial<GiftValues> {
  const amount = parseAmount(search.amount ?? "", org);
  const fund = search.fund?.trim().toLowerCase();
  return {
    amount: amount.ok ? formatShortMoney(amount.value).slice(1) : undefined,
    frequency: FREQUENCIES.find((known) => known === search.frequency?.toLowerCase()) ?? "once",
    fundId: org.funds.find(({ id, name }) => id === fund || name.toLowerCase() === fund)?.id,
  };
}

/** server/giving-page-cache.ts reuses this page's rendering. Whatever else it comes to depend on must join that key. */
export default async function GivingPage(props: Params<"slug"> & SearchParams): Promise<ReactNode> {
  const page = await loadGivingPage((await props.params).slug);
  if (!page) notFound();
  const request = await headers();
  return (
    <OrgFrame org={page} nonce={request.get("x-nonce")} subtitle={page.message}>
      <title>{`Give to ${page.name}`}</title>
      {page.isSandbox && (
        <p className="notice warn small center">
          <strong>Sandbox mode.</strong> This page is for testing. Use a test card, never a real one.
        </p>
      )}
      {page.checkout ? (
        <Checkout
          org={page.checkout}
          preset={presetFrom(await readSearch(props), page.checkout)}
          chargeAction={chargeAction}
          recurringAction={recurringAction}
        />
      ) : (
        <p className="card center">
          {page.name} is not taking online gifts right now. Please try again later, or get in touch with them.
        </p>
      )}
      <p className="center small">
        {/* The donor's own page can't be framed, so from an embedded page it opens in a tab of its own. */}
        <a
          href={`/give/${page.slug}/me`}
          target={request.get("sec-fetch-dest") === "iframe" ? "_blank" : undefined}
        >
          Manage your giving
        </a>
      </p>
    </OrgFrame>
  );
}
