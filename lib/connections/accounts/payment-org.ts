import { gatewaySummary } from "@/lib/connections/catalogue/registry";
import type { FeeRate } from "@/lib/input/money";
import {
  noSql,
  preparedQuery,
  query,
  sql,
  transaction,
  type Organization,
  type RoutingRule,
  type Sql,
  type Tx,
} from "@/lib/platform/db";
import { found } from "@/lib/platform/refusal";
import { IS_STANDBY } from "@/lib/platform/standby";
import { sameAccount } from "@/lib/ports/gateway";
import { parseOrgId } from "@/lib/records/orgs/find-org";
import type { PaymentConnection } from "./connection";
import { followColumns } from "./follow-columns";

export interface Rule extends Omit<RoutingRule, "orgId" | "position"> {
  fundName: string | null;
}

type PaymentSettings = Pick<
  Organization,
  | "id"
  | "name"
  | "slug"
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
  | "bankFeeBasisPoints"
  | "bankFeeFixedCents"
  | "bankFeeCapCents"
>;

export interface PaymentOrg extends PaymentSettings {
  /** The main one is first, and then the oldest. */
  connections: PaymentConnection[];
  rules: Rule[];
}

const SETTINGS_COLUMNS = sql`
  o.id, o.name, o.slug, o.time_zone AS "timeZone", o.reference_prefix AS "referencePrefix",
  o.payment_gateway AS "paymentGateway", o.payment_gateway_config AS "paymentGatewayConfig",
  o.giving_enabled AND NOT ${IS_STANDBY} AS "givingEnabled",
  o.challenge_until AS "challengeUntil", o.min_cents AS "minCents",
  o.max_cents AS "maxCents", o.offer_fee_cover AS "offerFeeCover", o.fee_basis_points AS "feeBasisPoints",
  o.fee_fixed_cents AS "feeFixedCents", o.bank_fee_basis_points AS "bankFeeBasisPoints",
  o.bank_fee_fixed_cents AS "bankFeeFixedCents", o.bank_fee_cap_cents AS "bankFeeCapCents"`;

export const PAYMENT_ORG_COLUMNS = sql`${SETTINGS_COLUMNS},
  (SELECT coalesce(json_agg(json_build_object('id', id, 'orgId', org_id, 'provider', provider, 'name', name,
      'mode', mode, 'merchantKey', merchant_key, 'isMain', is_main, 'enabled', enabled, 'credentials', credentials,
      'holdsProved', holds_proved, 'referencePrefix', o.reference_prefix, 'config', coalesce(config, CASE WHEN is_main THEN o.payment_gateway_config END)
    ) ORDER BY is_main DESC, created_at, merchant_key, mode), '[]') FROM connections WHERE org_id = o.id AND kind = 'payment') AS connections,
  (SELECT coalesce(json_agg(json_build_object('id', id, 'minCents', min_cents, 'maxCents', max_cents, 'fundId', fund_id,
      'fundName', (SELECT name FROM funds WHERE id = fund_id), 'method', method, 'recurring', recurring,
      'connectionId', connection_id, 'fallbackConnectionId', fallback_connection_id, 'hold', hold
    ) ORDER BY position), '[]') FROM routing_rules WHERE org_id = o.id) AS rules`;

export function feeRateFor(org: PaymentSettings, method: string): FeeRate {
  return method === "bank"
    ? {
        feeBasisPoints: org.bankFeeBasisPoints,
        feeFixedCents: org.bankFeeFixedCents,
        feeCapCents: org.bankFeeCapCents,
      }
    : { feeBasisPoints: org.feeBasisPoints, feeFixedCents: org.feeFixedCents };
}

export function mainConnection(org: Pick<PaymentOrg, "connections">): PaymentConnection | undefined {
  return org.connections.find(({ isMain }) => isMain);
}

export function findConnection(
  org: Pick<PaymentOrg, "connections">,
  id: string | null | undefined,
): PaymentConnection | undefined {
  return org.connections.find((connection) => connection.id === id?.toLowerCase());
}

export function connectionById(org: PaymentOrg, id: string): PaymentConnection {
  return found(findConnection(org, id), "connection");
}

/** For whatever names a connection only when it is not the main one. */
export function connectionOrMain(org: PaymentOrg, id: string | undefined): PaymentConnection | undefined {
  return id ? connectionById(org, id) : mainConnection(org);
}

/** The two columns can be written from outside, which is then followed. */
export function isInStep(org: PaymentOrg): boolean {
  const [main, summary] = [mainConnection(org), gatewaySummary(org)];
  if (!main || !summary) return !main && !summary;
  return main.provider === org.paymentGateway && sameAccount(main, summary.account);
}

/** Takes the organization's turn at changing its connections and rules, and gives it as it then is. */
export async function lockOrg(tx: Tx, orgId: number): Promise<PaymentOrg> {
  await query(sql`SELECT 1 FROM organizations WHERE id = ${orgId} FOR NO KEY UPDATE`, tx);
  const load = async (): Promise<PaymentOrg> =>
    found(
      (
        await query<PaymentOrg>(
          sql`SELECT ${PAYMENT_ORG_COLUMNS} FROM organizations o WHERE o.id = ${orgId}`,
          tx,
        )
      )[0],
      "organization",
    );
  const org = await load();
  if (isInStep(org)) return org;
  await followColumns(tx, org);
  return load();
}

/**
 * The organization, its connections and its rules, with any `more` columns, in one round trip. Never cached: a
 * changed password, Base URL or rule holds from the next request, in every process.
 */
export async function paymentOrg<More extends object = object>(
  typedId: unknown,
  more?: Sql,
): Promise<PaymentOrg & More> {
  const [row] = await preparedQuery<PaymentOrg & More>(
    sql`SELECT ${PAYMENT_ORG_COLUMNS} ${more ? sql`, ${more}` : noSql} FROM organizations o WHERE o.id = ${parseOrgId(typedId)}`,
  );
  const org = found(row, "organization");
  return isInStep(org) ? org : { ...org, ...(await transaction((tx) => lockOrg(tx, org.id))) };
}

/** Undefined where there is no other to mistake it for. Nearly everybody has one sandbox and one live connection. */
export function telltaleName(org: PaymentOrg, id: string | null): string | undefined {
  const own = findConnection(org, id);
  const isPlain = own?.isMain && !org.connections.some((other) => other !== own && other.mode === own.mode);
  return isPlain ? undefined : own?.name;
}

/** Begins a sentence about one connection. */
export function whereAt(org: PaymentOrg, id: string): string {
  const name = telltaleName(org, id);
  return name ? `At “${name}”: ` : "";
}
