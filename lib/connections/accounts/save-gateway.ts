import { withdraw } from "@/lib/records/attention/items";
import {
  gatewaySummary,
  openConfig,
  providerOf,
  PROVIDERS,
  sealConfig,
} from "@/lib/connections/catalogue/registry";
import { updateGatewayStatus } from "@/lib/connections/calls/status";
import { audit, type Actor } from "@/lib/records/history/audit";
import { plural } from "@/lib/input/text";
import { queueTeamMail } from "@/lib/records/orgs/queue-team-mail";
import { sameAccount } from "@/lib/ports/gateway";
import type { GatewayConfig, GatewayProvider } from "@/lib/ports/provider";
import { db, json, query, sql, transaction, type Organization } from "@/lib/platform/db";
import { orgJob, queue } from "@/lib/platform/queue";
import { invalidField, Refusal } from "@/lib/platform/refusal";
import { LIVE } from "@/lib/giving/recurring/recurring-gift";

export interface GatewaySettings {
  gateway: string;
  config: GatewayConfig;
}

interface Draft {
  provider: GatewayProvider;
  config: GatewayConfig;
  previous: GatewayConfig;
  baseUrlChanged: boolean;
}

function storedConfig(org: Organization, provider: GatewayProvider, needsSecrets: boolean): GatewayConfig {
  if (providerOf(org) !== provider) return {};
  // A newly typed password must be saveable even when the key to the old one is lost.
  return needsSecrets ? openConfig(org, provider) : provider.parseConfig(org.paymentGatewayConfig);
}

/** A blank password keeps the stored one, but never for a new Base URL: whoever is there would receive it. */
function draft(org: Organization, settings: GatewaySettings): Draft {
  const provider = PROVIDERS.get(settings.gateway);
  if (!provider)
    throw new Refusal(400, `payment_gateway must be one of: ${[...PROVIDERS.keys()].join(", ")}.`);
  const typedSecret = provider.secretFields.some((name) => settings.config[name]);
  const previous = storedConfig(org, provider, !typedSecret);
  const kept = typedSecret
    ? {}
    : Object.fromEntries(provider.secretFields.map((name) => [name, previous[name]]));
  const config = provider.normalizeConfig({ ...settings.config, ...kept });
  const baseUrlChanged = provider.summarize(config).baseUrl !== provider.summarize(previous).baseUrl;
  if (baseUrlChanged && !typedSecret)
    throw invalidField("password", "To change the Base URL, type the Syntch password again.");
  return { provider, config, previous, baseUrlChanged };
}

/** The organization as it would be with these settings, for trying them before they are saved. */
export function withGateway(org: Organization, settings: GatewaySettings): Organization {
  const { config } = draft(org, settings);
  return {
    ...org,
    paymentGateway: settings.gateway,
    paymentGatewayConfig: config as Organization["paymentGatewayConfig"],
  };
}

/** The stored config without its secrets. */
export function visibleConfig(org: Organization): GatewayConfig {
  const provider = providerOf(org);
  const entries = Object.entries(provider?.parseConfig(org.paymentGatewayConfig) ?? {});
  return Object.fromEntries(entries.filter(([name]) => !provider?.secretFields.includes(name)));
}

/** What an admin must know before moving to another merchant or mode; null when nothing would be left behind. */
export async function strandedWarning(org: Organization, settings: GatewaySettings): Promise<string | null> {
  const { provider, config } = draft(org, settings);
  const current = gatewaySummary(org)?.account;
  if (!current || sameAccount(current, provider.summarize(config).account)) return null;
  const count = await db().recurringGift.count({
    where: { orgId: org.id, ...current, status: { in: LIVE } },
  });
  if (count === 0) return null;
  return `Syntch will go on billing ${plural(count, "recurring gift")} under merchant ${current.merchantKey} in ${current.mode} mode. Almoner can’t record, change or cancel them until you switch back.`;
}

export async function saveGateway(actor: Actor, org: Organization, settings: GatewaySettings): Promise<void> {
  const { provider, config, previous, baseUrlChanged } = draft(org, settings);
  const summary = provider.summarize(config);
  const changed = Object.keys({ ...previous, ...config }).filter(
    (name) => JSON.stringify(config[name]) !== JSON.stringify(previous[name]),
  );
  const current = gatewaySummary(org)?.account;
  const progress =
    current && sameAccount(current, summary.account) ? {} : { syncedAt: null, comparedAt: null };
  await transaction(async (tx) => {
    const sealed = json(sealConfig(org.id, provider, config));
    await query(
      sql`UPDATE organizations SET payment_gateway = ${settings.gateway}, payment_gateway_config = ${sealed} WHERE id = ${org.id}`,
      tx,
    );
    await updateGatewayStatus(
      org.id,
      { credentials: "pending", message: null, breaker: "closed", blocked: [], ...progress },
      tx,
    );
    await withdraw(org.id, ["poll_blocked"], ["sync-contracts", "compare-books"], tx);
    await queue([orgJob("verify-gateway", org.id)], tx);
    await audit(
      actor,
      "Saved the gateway settings",
      `Changed: ${changed.join(", ") || "nothing"}. Calls go to ${summary.address}`,
      tx,
    );
    if (baseUrlChanged) {
      await queueTeamMail(tx, org.id, ["owner"], (email) => ({
        kind: "base-url-changed",
        orgId: org.id,
        email,
        actor: actor.name,
        baseUrl: summary.address,
      }));
    }
  });
}
