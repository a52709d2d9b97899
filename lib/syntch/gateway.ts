import "server-only";
import type { PaymentGateway } from "@/lib/ports/gateway";
import { withProxySecret } from "./config";
import { cancelContract, changeContract, getContract, listContracts } from "./contracts";
import { createContract } from "./create-contract";
import { ensureCustomer, listCustomers } from "./customers";
import { logRuntimeConfig } from "./diagnostics";
import { proxySecret } from "./env";
import { findCharge, listTransactions } from "./reports";
import { listSettled, listSettlements } from "./settlements";
import { tokenizeAccount, tokenizeCardServerSide } from "./tokenize";
import { authorize, capture, charge, debit, refund, voidCharge } from "./transactions";
import type { Connection } from "./transport";
import { verify } from "./verify";

export function createSyntchGateway(stored: Connection): PaymentGateway {
  logRuntimeConfig(stored.orgId, stored.config);
  const config = withProxySecret(stored.config, proxySecret());
  const connection = { ...stored, config };
  return {
    verify: () => verify(connection),
    charge: (sale) => charge(connection, sale),
    refund: (reversal) => refund(connection, reversal),
    findCharge: (invoiceNumber, from, clues) => findCharge(connection, invoiceNumber, from, clues),
    cards: { tokenizeCardServerSide: (card) => tokenizeCardServerSide(connection, card) },
    voids: { voidCharge: (reversal) => voidCharge(connection, reversal) },
    accounts: { tokenizeAccount: (account) => tokenizeAccount(connection, account) },
    debits: { wholeRefundsOnly: false, debit: (sale) => debit(connection, sale) },
    holds: {
      authorize: (sale) => authorize(connection, sale),
      capture: (hold) => capture(connection, hold),
      release: (hold) => voidCharge(connection, hold),
    },
    contracts: {
      ensureCustomer: (payer, unusableKey) => ensureCustomer(connection, payer, unusableKey),
      listCustomers: (page) => listCustomers(connection, page),
      createContract: (contract) => createContract(connection, contract),
      changeContract: (ref, change) => changeContract(connection, ref, change),
      cancelContract: (ref) => cancelContract(connection, ref),
      getContract: (ref) => getContract(connection, ref),
      listContracts: (customerKey, page) => listContracts(connection, customerKey, page),
    },
    reports: { listTransactions: (query, page) => listTransactions(connection, query, page) },
    deposits: {
      settleDays: 7,
      listSettlements: (from) => listSettlements(connection, from),
      listSettled: (reference, page) => listSettled(connection, reference, page),
    },
  };
}
