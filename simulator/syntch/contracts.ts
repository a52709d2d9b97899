import { nextBillDate } from "./billing";
import {
  ApiError,
  date,
  get,
  invalid,
  money,
  optional,
  paged,
  required,
  type Answer,
  type Call,
} from "./protocol";
import { dayOf, nowOf, type Contract, type Period } from "./state";
import { cardFor } from "./transactions";

const PERIODS: Period[] = ["Week", "Month", "Year"];
const LONG_WORDS = ["weekly", "monthly", "annually"];

function show(contract: Contract): object {
  return {
    ContractKey: contract.key,
    CustomerKey: contract.customerKey,
    MerchantContractId: contract.id,
    MerchantContractName: contract.name,
    Token: contract.token,
    BillAmount: contract.cents / 100,
    BillingPeriod: contract.period.toUpperCase(),
    BillingInterval: contract.interval,
    ActivationStatus: contract.active ? "Active" : "Inactive",
    StartDate: `${contract.startDate}T00:00:00`,
    NextBillDate: `${nextBillDate(contract)}T00:00:00`,
    NumberBillsToDate: contract.bills,
    NumberFailures: contract.failures,
    AmountBillsToDate: contract.billedCents / 100,
  };
}

function intervalOf({ fields }: Call): number {
  const interval = Number(get(fields, "BillingInterval") ?? 1);
  if (!Number.isInteger(interval) || interval < 1) throw invalid("BillingInterval", "must be a whole number");
  return interval;
}

function periodOf({ merchant, fields }: Call): Period {
  const word = optional(fields, "BillingPeriod").toLowerCase();
  const period = PERIODS.find((known) => known.toLowerCase() === word);
  const meant = merchant.settings.periodWords === "accept" ? PERIODS[LONG_WORDS.indexOf(word)] : undefined;
  const chosen = period ?? meant ?? (merchant.settings.periodWords === "ignore" ? "Week" : undefined);
  if (!chosen) throw invalid("BillingPeriod", "must be Week, Month or Year");
  return chosen;
}

function startOf({ merchant, fields }: Call): string {
  const day = date(fields, "StartDate");
  if (day <= dayOf(nowOf(merchant))) throw invalid("StartDate", "must be greater than today's date");
  return day;
}

function tokenOf({ merchant, fields }: Call): string {
  const token = required(fields, "Token");
  cardFor(merchant, token);
  return token;
}

function isActive(fields: unknown): boolean {
  const status = optional(fields, "ActivationStatus").toLowerCase() || "active";
  if (status !== "active" && status !== "inactive")
    throw invalid("ActivationStatus", "must be Active or Inactive");
  return status === "active";
}

function customerKeyOf({ merchant, keys }: Call): number {
  const customer = merchant.customers[Number(keys[0])];
  if (!customer) throw new ApiError(404, "NotFound", "The customer was not found.");
  return customer.key;
}

function contractOf(call: Call): Contract {
  const contract = call.merchant.contracts[Number(call.keys[1])];
  if (contract?.customerKey !== customerKeyOf(call))
    throw new ApiError(404, "NotFound", "The contract was not found.");
  return contract;
}

export function createContract(call: Call): Answer {
  const { merchant, fields } = call;
  const customerKey = customerKeyOf(call);
  if (merchant.customers[customerKey]?.inactive) throw invalid("CustomerKey", "names an inactive customer");
  const contract: Contract = {
    customerKey,
    id: optional(fields, "MerchantContractId", 50),
    name: optional(fields, "MerchantContractName", 50),
    token: tokenOf(call),
    cents: money(fields, "BillAmount"),
    period: periodOf(call),
    interval: intervalOf(call),
    active: isActive(fields),
    startDate: startOf(call),
    retryDays:
      Math.max(1, Number(get(fields, "FailureInterval")) || 1) *
      (/^week$/i.test(optional(fields, "FailurePeriod")) ? 7 : 1),
    maxFailures: Number(get(fields, "MaxFailures") ?? 10),
    cycle: 0,
    failures: 0,
    bills: 0,
    billedCents: 0,
    key: ++merchant.lastKey,
  };
  merchant.contracts[contract.key] = contract;
  return { status: 201, body: show(contract) };
}

export function listContracts(call: Call): Answer {
  const all = Object.values(call.merchant.contracts);
  const customerKey = call.keys.length > 0 ? customerKeyOf(call) : undefined;
  return paged(
    call,
    "Contracts",
    customerKey ? all.filter((contract) => contract.customerKey === customerKey) : all,
    show,
  );
}

export function getContract(call: Call): Answer {
  return { status: 200, body: show(contractOf(call)) };
}

export function patchContract(call: Call): Answer {
  const contract = contractOf(call);
  const has = (name: string): boolean => get(call.fields, name) !== undefined;
  Object.assign(contract, {
    ...(has("Token") && { token: tokenOf(call) }),
    ...(has("BillAmount") && { cents: money(call.fields, "BillAmount") }),
    ...(has("BillingPeriod") && !call.merchant.settings.fixedPeriods && { period: periodOf(call) }),
    ...(has("BillingInterval") && !call.merchant.settings.fixedPeriods && { interval: intervalOf(call) }),
    ...(has("StartDate") && { startDate: startOf(call), cycle: 0, retryDate: undefined }),
    ...(has("ActivationStatus") &&
      (isActive(call.fields) ? { active: true, failures: 0 } : { active: false })),
  });
  return { status: 200, body: show(contract) };
}

export function deleteContract(call: Call): Answer {
  delete call.merchant.contracts[contractOf(call).key];
  return { status: 204 };
}
