import type { Watched } from "@/lib/connections/accounts/connection";
import { log } from "@/lib/platform/log";
import { metrics } from "@/lib/platform/metrics";
import { connectionJob, queue } from "@/lib/platform/queue";
import type {
  Capability,
  Cards,
  Contracts,
  Deposits,
  PaymentGateway,
  Reports,
  Voids,
} from "@/lib/ports/gateway";
import type { Accounts, Holds } from "@/lib/ports/deferred";
import type { Agreements, Disputes, HostedPages, Notes } from "@/lib/ports/hosted";
import type { Sender } from "@/lib/ports/messages";
import { isBlocked, type Cause, type ChargeOutcome, type Outcome } from "@/lib/ports/outcomes";
import { BLOCKABLE, noteBlocked } from "./blocked";
import { logCall } from "./call-log";

export type Result = ChargeOutcome | Outcome<unknown>;
export type Operation =
  | Exclude<keyof PaymentGateway, Capability>
  | keyof (Cards & Voids & Contracts & Reports & Deposits & HostedPages & Disputes & Notes & Accounts & Holds)
  | keyof Agreements
  | "debit"
  | keyof Sender;

export const causeOf = (result: Result): Cause | undefined => ("cause" in result ? result.cause : undefined);

/** A decline is the gateway working. So is a proxy that refuses a route, or asks us to slow down. */
export const failsWrite = (result: Result): boolean =>
  ![undefined, "blocked", "throttled"].includes(causeOf(result));

/** No card is to blame for these, and the next call would most likely fare the same. */
const OF_THE_CONNECTION: Cause[] = [
  "credentials",
  "secret_unreadable",
  "proxy_secret",
  "merchant",
  "unreachable",
  "address_refused",
  "wrong_service",
];

/** A call that belies the connection's status has it checked. Only the check changes the status. */
function belies({ credentials }: Watched, operation: Operation, result: Result): boolean {
  const cause = causeOf(result);
  if (!cause) return credentials === "error";
  // These are a gift's first call, or a text's only one, so an outage shows there first.
  const isSuspect = ["tokenizeCardServerSide", "tokenizeAccount", "openSession", "send"].includes(operation)
    ? failsWrite(result)
    : OF_THE_CONNECTION.includes(cause);
  return credentials === "active" && isSuspect;
}

/** Logs and times one call. */
export async function observed<T extends Result>(
  connection: Watched,
  operation: Operation,
  call: () => Promise<T>,
): Promise<T> {
  const { orgId, id: connectionId } = connection;
  const startedAt = performance.now();
  const result = await call();
  const durationMs = Math.round(performance.now() - startedAt);
  logCall({ orgId, connectionId, operation, outcome: result.kind, cause: causeOf(result), durationMs });
  metrics().gatewayCalls.observe({ operation, outcome: result.kind }, durationMs / 1000);

  const feature = operation === "findCharge" ? "listTransactions" : operation;
  if (feature in BLOCKABLE && (result.kind === "ok" || isBlocked(result)))
    await noteBlocked(connectionId, feature, isBlocked(result));
  // An outcome in hand must not be lost for want of the database.
  if (operation !== "verify" && belies(connection, operation, result))
    await queue([connectionJob("verify-gateway", connection)]).catch((err: unknown) =>
      log().warn({ err }, "Could not queue a check of the connection"),
    );
  return result;
}
