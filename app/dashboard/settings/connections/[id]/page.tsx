import { notFound } from "next/navigation";
import type { ReactNode } from "react";
import type { Params } from "@/app/_edge/page-props";
import { viewer } from "@/app/_edge/session";
import { removeConnectionAction, setConnectionStateAction } from "@/app/dashboard/settings/actions";
import { ChecklistSection, ConnectionSettings } from "@/app/dashboard/settings/connection-sections";
import { PageHeading, Section } from "@/components/dashboard/parts";
import { ActionButton } from "@/components/ui/action-button";
import { StatusBadge } from "@/components/ui/status-badge";
import { hasCredentials, type PaymentConnection } from "@/lib/connections/accounts/connection";
import { wasUsed } from "@/lib/connections/accounts/in-use";
import {
  findConnection,
  mainConnection,
  paymentOrg,
  type PaymentOrg,
} from "@/lib/connections/accounts/payment-org";
import { providerById } from "@/lib/connections/catalogue/registry";
import { listRecurringGifts } from "@/lib/giving/recurring/list-recurring-gifts";
import { describeRecurring, LIVE } from "@/lib/giving/recurring/recurring-gift";

function roleOf(org: PaymentOrg, { id, enabled, isMain }: PaymentConnection): ReactNode {
  if (!enabled) return "It takes no new gifts. The ones that it has are kept.";
  if (isMain) return "It takes every gift that no rule sends elsewhere.";
  const routing = <a href="/dashboard/settings/routing">Routing</a>;
  const isNamed = org.rules.some((rule) => [rule.connectionId, rule.fallbackConnectionId].includes(id));
  return isNamed ? (
    <>It takes the gifts that the rules under {routing} send to it.</>
  ) : (
    <>It takes no gifts yet. Add a rule under {routing}.</>
  );
}

export default async function ConnectionPage({ params }: Params<"id">): Promise<ReactNode> {
  const { orgId, scope } = await viewer("owner");
  const org = await paymentOrg(orgId);
  const connection = findConnection(org, (await params).id) ?? notFound();
  const { id, name, mode, enabled, isMain } = connection;
  const setState = (state: string, label: string, question?: string): ReactNode => (
    <ActionButton
      action={setConnectionStateAction}
      values={{ ...scope, id, state }}
      label={label}
      confirm={question ? { question, yes: `Yes, ${label.toLowerCase()}` } : undefined}
    />
  );
  // The list of recurring gifts shows one mode only, which need not be this connection's.
  const leftBehind = enabled
    ? []
    : (await listRecurringGifts(orgId, { connectionId: id, status: { in: LIVE } })).items;
  const modeChange = mode === mainConnection(org)?.mode ? "" : ` The giving page will be in ${mode} mode.`;
  return (
    <>
      <PageHeading title="Payments" />
      <div className="stack form-width">
        <ConnectionSettings
          org={org}
          provider={providerById(connection.provider)}
          connection={connection}
          values={{ id }}
        />
        <Section title="Its gifts" intro={roleOf(org, connection)}>
          <div className="row">
            {enabled &&
              setState(
                "inactive",
                "Make it inactive",
                `Stop sending new gifts through “${name}”? Its recurring gifts go on.`,
              )}
            {!enabled && hasCredentials(connection) && setState("active", "Make it active")}
            {!isMain &&
              hasCredentials(connection) &&
              setState(
                "main",
                "Make it the main one",
                `Send every gift that no rule matches through “${name}”?${modeChange}`,
              )}
            {!enabled && !isMain && !(await wasUsed(connection)) && (
              <ActionButton
                action={removeConnectionAction}
                values={{ ...scope, id }}
                label="Remove"
                confirm={{ question: `Remove “${name}” and its credentials?`, yes: "Yes, remove it" }}
              />
            )}
            <a href={`/dashboard/gateway?connection=${id}`}>See its health</a>
          </div>
        </Section>
        {leftBehind.length > 0 && (
          <Section
            title="Recurring gifts that are still here"
            intro="The newest are first. Open one to change or cancel it."
          >
            <ul className="list">
              {leftBehind.map((gift) => (
                <li key={gift.id} className="row spread unbroken">
                  <a href={`/dashboard/recurring/${gift.id}`}>{describeRecurring(gift)}</a>
                  <StatusBadge status={gift.status} />
                </li>
              ))}
            </ul>
          </Section>
        )}
        {enabled && <ChecklistSection org={org} connection={connection} />}
      </div>
    </>
  );
}
