import { setTimeout as sleep } from "node:timers/promises";
import type { PaymentConnection } from "@/lib/connections/accounts/connection";
import type { PaymentGateway } from "@/lib/ports/gateway";
import type { Cause, NotSent } from "@/lib/ports/outcomes";
import { throughBreaker } from "./breaker";
import { guardedCalls } from "./guarded-calls";
import { causeOf, type Operation, type Result } from "./observe";

const READ_RETRY_MS = [200, 800];
const WORTH_RETRYING: Cause[] = ["unreachable", "dropped", "server_error"];

/** Slow or broken reports must not stop giving, so a read counts only when the host is gone. */
const failsRead = (result: Result): boolean => causeOf(result) === "unreachable";

/** Wraps any gateway in the breaker and the call log. Only reads are ever retried. */
export function guard(
  connection: PaymentConnection,
  gateway: PaymentGateway,
  hasReadableSecrets: boolean,
): PaymentGateway {
  const calls = guardedCalls(connection, hasReadableSecrets);
  const { write } = calls;

  const read = <T extends Result>(
    operation: Operation,
    page: number,
    call: () => Promise<T>,
  ): Promise<T | NotSent> => {
    // Waiting out another timeout is worth it only to save the pages that were already read.
    const passing: Cause[] = page > 1 ? [...WORTH_RETRYING, "timeout"] : WORTH_RETRYING;
    const withRetries = async (tries = 0): Promise<T | NotSent> => {
      const result = await calls.ask(operation, call);
      const delay = READ_RETRY_MS[tries];
      return delay && passing.some((cause) => cause === causeOf(result))
        ? sleep(delay).then(() => withRetries(tries + 1))
        : result;
    };
    return throughBreaker(connection, "reads", withRetries, failsRead);
  };

  const {
    cards,
    voids,
    contracts,
    reports,
    deposits,
    hosted,
    events,
    disputes,
    notes,
    agreements,
    accounts,
    debits,
    holds,
  } = gateway;
  return {
    // Not through the breaker: an admin who tests the connection wants the real answer.
    verify: () => calls.ask("verify", () => gateway.verify()),
    charge: (charge) => write("money", "charge", () => gateway.charge(charge)),
    refund: (reversal) => write("money", "refund", () => gateway.refund(reversal)),
    findCharge: (invoiceNumber, from, clues) =>
      read("findCharge", 1, () => gateway.findCharge(invoiceNumber, from, clues)),
    cards: cards && {
      tokenizeCardServerSide: (card) =>
        write("cards", "tokenizeCardServerSide", () => cards.tokenizeCardServerSide(card)),
    },
    voids: voids && {
      voidCharge: (reversal) => write("money", "voidCharge", () => voids.voidCharge(reversal)),
    },
    accounts: accounts && {
      tokenizeAccount: (account) =>
        write("cards", "tokenizeAccount", () => accounts.tokenizeAccount(account)),
    },
    debits: debits && { ...debits, debit: (charge) => write("money", "debit", () => debits.debit(charge)) },
    holds: holds && {
      authorize: (charge) => write("money", "authorize", () => holds.authorize(charge)),
      capture: (hold) => write("money", "capture", () => holds.capture(hold)),
      release: (hold) => write("money", "release", () => holds.release(hold)),
    },
    contracts: contracts && {
      ensureCustomer: (payer, unusableKey) =>
        write("contracts", "ensureCustomer", () => contracts.ensureCustomer(payer, unusableKey)),
      listCustomers: (page) => read("listCustomers", page, () => contracts.listCustomers(page)),
      createContract: (contract) =>
        write("contracts", "createContract", () => contracts.createContract(contract)),
      changeContract: (ref, change) =>
        write("contracts", "changeContract", () => contracts.changeContract(ref, change)),
      cancelContract: (ref) => write("contracts", "cancelContract", () => contracts.cancelContract(ref)),
      getContract: (ref) => read("getContract", 1, () => contracts.getContract(ref)),
      listContracts: (customerKey, page) =>
        read("listContracts", page, () => contracts.listContracts(customerKey, page)),
    },
    reports: reports && {
      listTransactions: (query, page) =>
        read("listTransactions", page, () => reports.listTransactions(query, page)),
    },
    deposits: deposits && {
      settleDays: deposits.settleDays,
      listSettlements: (from) => read("listSettlements", 1, () => deposits.listSettlements(from)),
      listSettled: (reference, page) =>
        read("listSettled", page, () => deposits.listSettled(reference, page)),
    },
    hosted: hosted && {
      openSession: (session) => write("cards", "openSession", () => hosted.openSession(session)),
      readSession: (id) => read("readSession", 1, () => hosted.readSession(id)),
      expireSession: (id) => write("contracts", "expireSession", () => hosted.expireSession(id)),
      testCard: (kind) => write("contracts", "testCard", () => hosted.testCard(kind)),
    },
    // It calls nobody.
    events,
    disputes: disputes && {
      listDisputes: (query) => read("listDisputes", 1, () => disputes.listDisputes(query)),
    },
    notes: notes && {
      writeNote: (token, text) => write("contracts", "writeNote", () => notes.writeNote(token, text)),
      readNote: (token) => read("readNote", 1, () => notes.readNote(token)),
    },
    agreements: agreements && {
      listAgreements: (from) => read("listAgreements", 1, () => agreements.listAgreements(from)),
    },
  };
}
