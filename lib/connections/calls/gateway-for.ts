import "server-only";
import { setTimeout as sleep } from "node:timers/promises";
import { sameAccount, type Mode, type PaymentGateway } from "@/lib/ports/gateway";
import {
  isBlocked,
  notSent,
  ok,
  type Cause,
  type ChargeOutcome,
  type NotSent,
  type Outcome,
} from "@/lib/ports/outcomes";
import { metrics } from "@/lib/platform/metrics";
import { Refusal } from "@/lib/platform/refusal";
import { throughBreaker, type Circuit } from "./breaker";
import { logCall } from "./call-log";
import { openConfig, providerOf, type GatewayOwner } from "@/lib/connections/catalogue/registry";
import { BLOCKABLE, noteBlocked } from "./status";

type Result = ChargeOutcome | Outcome<unknown>;
type Operation = Exclude<keyof PaymentGateway, "account">;

const READ_RETRY_MS = [200, 800];
const WORTH_RETRYING: Cause[] = ["unreachable", "dropped", "server_error"];

const causeOf = (result: Result): Cause | undefined => ("cause" in result ? result.cause : undefined);

/** A decline is the gateway working. So is a proxy that refuses a route, or asks us to slow down. */
const failsWrite = (result: Result): boolean =>
  ![undefined, "blocked", "throttled"].includes(causeOf(result));
/** Slow or broken reports must not stop giving, so a read counts only when the host is gone. */
const failsRead = (result: Result): boolean => causeOf(result) === "unreachable";

async function observed<T extends Result>(
  orgId: number,
  operation: Operation,
  call: () => Promise<T>,
): Promise<T> {
  const startedAt = performance.now();
  const result = await call();
  const durationMs = Math.round(performance.now() - startedAt);
  logCall({ orgId, operation, outcome: result.kind, cause: causeOf(result), durationMs });
  metrics().gatewayCalls.observe({ operation, outcome: result.kind }, durationMs / 1000);
  if (operation in BLOCKABLE && (result.kind === "ok" || isBlocked(result)))
    await noteBlocked(orgId, operation, isBlocked(result));
  return result;
}

/** Wraps any gateway in the breaker and the call log. Only reads are ever retried. */
function guard(org: GatewayOwner, gateway: PaymentGateway): PaymentGateway {
  const write = <T extends Result>(
    circuit: Circuit,
    operation: Operation,
    call: () => Promise<T>,
  ): Promise<T | NotSent> =>
    throughBreaker(org, circuit, () => observed(org.id, operation, call), failsWrite);

  const read = <T extends Result>(
    operation: Operation,
    page: number,
    call: () => Promise<T>,
  ): Promise<T | NotSent> => {
    // Waiting out another timeout is worth it only to save the pages that were already read.
    const passing: Cause[] = page > 1 ? [...WORTH_RETRYING, "timeout"] : WORTH_RETRYING;
    const withRetries = async (tries = 0): Promise<T> => {
      const result = await observed(org.id, operation, call);
      const delay = READ_RETRY_MS[tries];
      return delay && passing.some((cause) => cause === causeOf(result))
        ? sleep(delay).then(() => withRetries(tries + 1))
        : result;
    };
    return throughBreaker(org, "reads", withRetries, failsRead);
  };

  return {
    account: gateway.account,
    // Not through the breaker: an admin who tests the connection wants the real answer.
    verify: () => observed(org.id, "verify", () => gateway.verify()),
    tokenizeCardServerSide: (card) =>
      write("cards", "tokenizeCardServerSide", () => gateway.tokenizeCardServerSide(card)),
    charge: (charge) => write("money", "charge", () => gateway.charge(charge)),
    refund: (reversal) => write("money", "refund", () => gateway.refund(reversal)),
    voidCharge: (reversal) => write("money", "voidCharge", () => gateway.voidCharge(reversal)),
    ensureCustomer: (payer, unusableKey) =>
      write("contracts", "ensureCustomer", () => gateway.ensureCustomer(payer, unusableKey)),
    listCustomers: (page) => read("listCustomers", page, () => gateway.listCustomers(page)),
    createContract: (contract) =>
      write("contracts", "createContract", () => gateway.createContract(contract)),
    changeContract: (ref, change) =>
      write("contracts", "changeContract", () => gateway.changeContract(ref, change)),
    cancelContract: (ref) => write("contracts", "cancelContract", () => gateway.cancelContract(ref)),
    getContract: (ref) => read("getContract", 1, () => gateway.getContract(ref)),
    listContracts: (customerKey, page) =>
      read("listContracts", page, () => gateway.listContracts(customerKey, page)),
    listTransactions: (query, page) =>
      read("listTransactions", page, () => gateway.listTransactions(query, page)),
  };
}

export function gatewayFor(org: GatewayOwner): PaymentGateway {
  const provider = providerOf(org);
  if (!provider)
    throw new Refusal(400, "This organization has no payment gateway set up, so it can’t take cards yet.");
  return guard(
    org,
    provider.connect({
      orgId: org.id,
      referencePrefix: org.referencePrefix,
      config: openConfig(org, provider),
    }),
  );
}

/** The gateway for a gift that exists, and only if it is still the account that the gift was made under. */
export function gatewayForGift(
  org: GatewayOwner,
  gift: { mode: Mode; merchantKey: string | null },
): Outcome<PaymentGateway> {
  const gateway = providerOf(org) && gatewayFor(org);
  return gateway && sameAccount(gift, gateway.account) ? ok(gateway) : notSent("wrong_account");
}
