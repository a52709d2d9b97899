import type { ReactNode } from "react";
import { viewer } from "@/app/_edge/session";
import { AutoRefresh } from "@/components/dashboard/auto-refresh";
import { Section } from "@/components/dashboard/parts";
import { Checklist } from "@/components/settings/checklist";
import { GatewayForm } from "@/components/settings/gateway-form";
import { StatusBadge } from "@/components/ui/status-badge";
import type { ChecklistReport } from "@/lib/books/checklist/report";
import { productionWarning } from "@/lib/books/checklist/run-checklist";
import { gatewaySummary } from "@/lib/connections/catalogue/registry";
import { formatMoment } from "@/lib/input/days";
import { visibleConfig } from "@/lib/connections/accounts/save-gateway";
import { db } from "@/lib/platform/db";
import { proxySecret } from "@/lib/platform/env";
import { PRODUCTION_BASE_URL, SANDBOX_BASE_URL } from "@/lib/syntch/config";
import { saveGatewayAction, testConnectionAction } from "./actions";

export default async function PaymentSettingsPage(): Promise<ReactNode> {
  const { org, scope } = await viewer("owner");
  const summary = gatewaySummary(org);
  const config = visibleConfig(org);
  const text = (name: string): string => String(config[name] ?? "");
  const [status, runs] = await Promise.all([
    db().gatewayStatus.findUnique({ where: { orgId: org.id } }),
    db().checklistRun.findMany({ where: { orgId: org.id }, orderBy: { createdAt: "desc" }, take: 5 }),
  ]);
  return (
    <div className="stack form-width">
      <Section
        title="Syntch"
        intro={
          summary ? (
            <>
              Saved credentials: <StatusBadge status={status?.credentials ?? "pending"} /> {status?.message}
            </>
          ) : (
            "Connect your Syntch account to take cards."
          )
        }
      >
        {summary && status?.credentials === "pending" && <AutoRefresh />}
        <GatewayForm
          {...scope}
          saved={{
            isSandbox: summary?.account.mode !== "production",
            hasPassword: summary !== null,
            baseUrl: text("baseUrl"),
            username: text("username"),
            merchantKey: text("merchantKey"),
            processorId: text("processorId"),
          }}
          defaultUrls={{ sandbox: SANDBOX_BASE_URL, production: PRODUCTION_BASE_URL }}
          hasProxySecret={Boolean(proxySecret())}
          saveAction={saveGatewayAction}
          testAction={testConnectionAction}
        />
      </Section>
      <Section
        title="Go-live checklist"
        intro="Proves the saved settings with a real sign-in, gift, contract, decline and cancellation, and then undoes them."
      >
        {summary ? (
          <Checklist {...scope} warning={productionWarning(org)} />
        ) : (
          <p className="empty">Save the settings above first.</p>
        )}
        {runs.length > 0 && <h3>Reports, safe to send to Syntch’s support</h3>}
        {runs.length > 0 && (
          <ul className="list">
            {runs.map(({ id, createdAt, report }) => (
              <li key={id} className="row spread">
                <a href={`/dashboard/settings/checklist?orgId=${org.id}&id=${id}`}>
                  Report of {formatMoment(createdAt, org.timeZone)}
                </a>
                <StatusBadge status={(report as unknown as ChecklistReport).result} />
              </li>
            ))}
          </ul>
        )}
      </Section>
    </div>
  );
}
