import type { ReactNode } from "react";
import { viewer } from "@/app/_edge/session";
import { AutoRefresh } from "@/components/dashboard/auto-refresh";
import { Facts, Figures, PageHeading, Section } from "@/components/dashboard/parts";
import { Records } from "@/components/dashboard/records";
import { ActionButton } from "@/components/ui/action-button";
import { StatusBadge } from "@/components/ui/status-badge";
import { may } from "@/lib/auth/members";
import { gatewayHealth } from "@/lib/connections/calls/gateway-health";
import { gatewaySummary } from "@/lib/connections/catalogue/registry";
import { BLOCKABLE } from "@/lib/connections/calls/status";
import { formatMoment } from "@/lib/input/days";
import { explain } from "@/lib/ports/outcomes";
import { switchGivingAction } from "./actions";

const BREAKER_WORDS: Record<string, string> = {
  closed: "Closed: calls go through.",
  open: "Open: after repeated failures, calls are refused at once. One is let through every few seconds, to see whether the gateway is back.",
  half_open: "Half open: one call is being tried.",
};

const OPERATION_WORDS: Record<string, string> = {
  verify: "Checking the credentials",
  tokenizeCardServerSide: "Tokenizing a card",
  charge: "Charging a card",
  refund: "Refunding",
  voidCharge: "Voiding",
  ensureCustomer: "Creating a customer",
  createContract: "Creating a contract",
  changeContract: "Changing a contract",
  cancelContract: "Deleting a contract",
  listContracts: "Reading contracts",
  listTransactions: "Reading the report",
};

export default async function GatewayPage(): Promise<ReactNode> {
  const member = await viewer();
  const { org } = member;
  const summary = gatewaySummary(org);
  const { status, calls, answered, latencies, failures } = await gatewayHealth(org.id);
  const moment = (time: Date | null | undefined): string =>
    time ? formatMoment(time, org.timeZone) : "Not yet";
  const [p50, p95, p99] = [0, 1, 2].map((place) => (latencies ? `${latencies[place]} ms` : "None"));
  const to = org.givingEnabled ? "off" : "on";
  return (
    <>
      <PageHeading title="Gateway health">
        {may(member, "finance") && (
          <ActionButton
            action={switchGivingAction}
            values={{ ...member.scope, to }}
            label={`Switch giving ${to}`}
            variant="quiet"
          />
        )}
      </PageHeading>
      {summary && status?.credentials === "pending" && <AutoRefresh />}
      {Boolean(status?.blocked.length) && (
        <div className="notice warn">
          <p>
            <strong>Your proxy blocks some features.</strong> Giving and cancelling still work. Almoner’s own
            proxy lets everything through.
          </p>
          <ul>
            {status?.blocked.map((operation) => (
              <li key={operation}>{BLOCKABLE[operation]}</li>
            ))}
          </ul>
        </div>
      )}
      <Figures
        of={{
          "Calls in 24 hours": calls.toLocaleString("en-US"),
          "Success rate": calls ? `${Math.floor((1000 * answered) / calls) / 10}%` : "None",
          "Latency, p50": p50,
          "Latency, p95": p95,
          "Latency, p99": p99,
        }}
      />
      <Section title="Connection" intro="A declined card counts as a success: the gateway answered.">
        {summary ? (
          <Facts
            of={{
              Status: (
                <>
                  <StatusBadge status={status?.credentials ?? "pending"} /> {status?.message}
                </>
              ),
              Address: `${summary.address} (${summary.baseUrl ? "proxied" : "direct"})`,
              Account: `Merchant ${summary.account.merchantKey}, ${summary.account.mode}`,
              "Circuit breaker": BREAKER_WORDS[status?.breaker ?? "closed"],
              "Credentials checked": moment(status?.checkedAt),
              "Renewals checked": moment(status?.syncedAt),
              "Books compared": moment(status?.comparedAt),
            }}
          />
        ) : (
          <p className="empty">No gateway is connected. An owner can connect Syntch in Settings.</p>
        )}
      </Section>
      <Section title="Recent failures">
        <Records
          rows={failures}
          empty="No call has failed in the last 24 hours."
          columns={[
            ["When", ({ at }) => moment(at), "nowrap"],
            ["While", ({ operation }) => OPERATION_WORDS[operation] ?? operation],
            [
              "What happened",
              ({ cause, correlationId }) => (
                <>
                  {explain(cause ?? "")}
                  <small>{correlationId}</small>
                </>
              ),
            ],
          ]}
        />
      </Section>
    </>
  );
}
