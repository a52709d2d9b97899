import { createContract, deleteContract, getContract, listContracts, patchContract } from "./contracts";
import { createCustomer, listCustomers } from "./customers";
import { debit, tokenizeCheck } from "./debits";
import { authorize, capture } from "./holds";
import { get, type Answer, type Call } from "./protocol";
import { getSettlement, getTransactions, listSettlements, searchTransactions } from "./reports";
import { refund, sale, tokenize, voidSale } from "./transactions";

/** The names by which the control API knows the calls, beside "authenticate". */
export const HANDLERS = {
  tokenize,
  sale,
  refund,
  void: voidSale,
  tokenizeCheck,
  debit,
  authorize,
  capture,
  createCustomer,
  listCustomers,
  createContract,
  listContracts,
  getContract,
  patchContract,
  deleteContract,
  report: searchTransactions,
  getTransactions,
  listSettlements,
  getSettlement,
} satisfies Record<string, (call: Call) => Answer>;

export type CallName = keyof typeof HANDLERS | "authenticate";

export interface Route {
  name: CallName;
  merchantKey?: string;
  keys: string[];
}

const ROUTES: [RegExp, CallName][] = [
  [/^POST \/authenticate$/i, "authenticate"],
  [/^POST \/merchants\/tokens\/cards$/, "tokenize"],
  [/^POST \/merchants\/tokens\/checks$/, "tokenizeCheck"],
  [/^POST \/v2\/transactions\/(bcp)$/, "sale"],
  [/^POST \/v2\/transactions\/(ecp)$/, "debit"],
  [/^POST \/customers$/, "createCustomer"],
  [/^GET \/customers$/, "listCustomers"],
  [/^POST \/merchants\/customers\/(\w+)\/contracts$/, "createContract"],
  [/^GET \/merchants\/customers\/(\w+)\/contracts$/, "listContracts"],
  [/^GET \/merchants\/contracts$/, "listContracts"],
  [/^GET \/merchants\/customers\/(\w+)\/contracts\/(\w+)$/, "getContract"],
  [/^PATCH \/merchants\/customers\/(\w+)\/contracts\/(\w+)$/, "patchContract"],
  [/^DELETE \/merchants\/customers\/(\w+)\/contracts\/(\w+)$/, "deleteContract"],
  [/^(?:GET|POST) \/reports\/transactions$/, "report"],
  [/^GET \/reports\/transactions\/([\d,]+)$/, "getTransactions"],
  [/^GET \/reports\/settlements$/, "listSettlements"],
  [/^GET \/reports\/settlements\/(\d+)$/, "getSettlement"],
];

/** The two routes for transactions serve several calls each. */
const BY_TYPE = new Map<string, CallName>([
  ["sale refund", "refund"],
  ["sale void", "void"],
  ["sale authorization", "authorize"],
  ["sale capture", "capture"],
  ["debit credit", "refund"],
  ["debit void", "void"],
]);

export function findRoute(method: string, path: string, fields: unknown): Route | undefined {
  const merchantKey = /^\/merchants\/([^/]+)/.exec(path)?.[1];
  const line = `${method} ${path.replace(/^\/merchants\/[^/]+/, "/merchants")}`;
  const type = String(get(fields, "TransactionType")).toLowerCase();
  for (const [pattern, name] of ROUTES) {
    const keys = pattern.exec(line)?.slice(1);
    if (keys)
      return {
        name: BY_TYPE.get(`${name} ${type}`) ?? name,
        merchantKey,
        keys,
      };
  }
  return undefined;
}
