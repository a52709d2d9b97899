import { setTimeout as sleep } from "node:timers/promises";
import type { PaymentConnection } from "@/lib/connections/accounts/connection";
import { billerFor, type Biller } from "@/lib/connections/calls/gateway-for";
import { providerById } from "@/lib/connections/catalogue/registry";
import { giftById } from "@/lib/giving/gifts/list-gifts";
import { lookUpInvoice } from "@/lib/giving/lookups/look-up-invoice";
import { changeRecurringGift } from "@/lib/giving/recurring/change-recurring-gift";
import { findContracts } from "@/lib/giving/recurring/contract-steps";
import { recurringGiftById } from "@/lib/giving/recurring/recurring-gift";
import { formatMoney } from "@/lib/input/money";
import type { RecurringGift } from "@/lib/platform/db";
import { Refusal } from "@/lib/platform/refusal";
import { allPages } from "@/lib/ports/pages";
import { checklistAmounts, failed, notRun, passed, type Run, type Step, type Verdict } from "./steps";

const REPORT_TRIES = 5;
const NO_GIFT = notRun("No gift was approved.");

function biller(connection: PaymentConnection): Biller {
  const outcome = billerFor(connection);
  if (outcome.kind !== "ok") throw new Refusal(409, outcome.message);
  return outcome.value;
}

async function readContractBack({ org, connection, monthly }: Run): Promise<Verdict> {
  const gift = await recurringGiftById(org.id, monthly?.recurringGiftId ?? "");
  const gateway = biller(connection);
  const words = await providerById(connection.provider).periodWords?.(org.id, {
    mode: gift.mode,
    merchantKey: gift.merchantKey,
  });
  const lookup = await findContracts(gateway, gift);
  if (lookup.kind !== "ok") return notRun(`The contract could not be read back. ${lookup.message}`);
  const [contract] = lookup.value;
  return contract?.frequency === "monthly" && contract.amountCents === gift.amountCents
    ? passed(
        `${words ? `This account takes ${words}. ` : ""}The contract read back as ${formatMoney(gift.amountCents)} monthly.`,
      )
    : failed(
        `Read back, the contract is ${contract ? `${formatMoney(contract.amountCents ?? 0)}, ${contract.frequency ?? "with no period"}` : "missing"}.`,
      );
}

async function listContracts({ connection, monthly }: Run): Promise<Verdict> {
  const key = monthly?.subscriptionId;
  const gateway = biller(connection);
  const found = await allPages(
    (page) => gateway.listContracts(null, page),
    ({ contractKey }) => contractKey === key,
  );
  if (found.kind !== "ok")
    return failed(`Recurring gifts would be billed, but not recorded. ${found.message}`);
  return found.value.length > 0
    ? passed(`The merchant’s list has contract ${key}, so its renewals will be noticed.`)
    : failed(`The merchant’s list leaves out contract ${key}.`);
}

async function changeAmount({ org, actor, monthly }: Run): Promise<Verdict> {
  const load = (): Promise<RecurringGift> => recurringGiftById(org.id, monthly?.recurringGiftId ?? "");
  const cents = checklistAmounts(org).oneTime;
  const said = await changeRecurringGift(actor, await load(), { kind: "amount", amount: formatMoney(cents) });
  return (await load()).amountCents === cents
    ? passed(`The contract was changed to ${formatMoney(cents)}.`)
    : failed(said);
}

async function lookupByInvoice({ org, oneTime }: Run): Promise<Verdict> {
  if (!oneTime?.success) return NO_GIFT;
  const gift = await giftById(org.id, oneTime.donationId ?? "");
  for (let tries = 1; ; tries++) {
    const lookup = await lookUpInvoice(org, gift);
    if (lookup.kind !== "ok") return notRun(lookup.message);
    const sale = lookup.value.find((row) => row.type === "sale");
    if (sale?.transactionId === gift.transactionId && sale.approved) {
      const hours = Math.round(((sale.at?.getTime() ?? 0) - gift.gaveAt.getTime()) / 3_600_000);
      return passed(
        `Invoice ${gift.invoiceNumber} gave transaction ${sale.transactionId}, approved. The report’s time is ${hours === 0 ? "the same as" : `${hours} hours from`} ours.`,
      );
    }
    if (sale)
      return failed(
        `The report has transaction ${sale.transactionId}, ${sale.approved ? "approved" : "not approved"}; the sale’s reply had ${gift.transactionId}, approved.`,
      );
    if (tries === REPORT_TRIES)
      return failed(
        `The report has nothing under invoice ${gift.invoiceNumber}. A charge whose reply is lost could not be found this way.`,
      );
    await sleep(2000);
  }
}

async function approvalCode({ org, oneTime }: Run): Promise<Verdict> {
  if (!oneTime?.success) return NO_GIFT;
  const gift = await giftById(org.id, oneTime.donationId ?? "");
  return gift.approvalCode
    ? passed(`The reply that was read as approved carried authorization code ${gift.approvalCode}.`)
    : failed(
        "The reply that was read as approved had no authorization code. Check in the gateway’s portal that it really was approved.",
      );
}

export const CHECKS: Step[] = [
  ["Period words", readContractBack],
  ["Lookup by invoice number", lookupByInvoice],
  ["The approval code", approvalCode],
  ["The list of contracts", listContracts],
  ["A change of amount", changeAmount],
];

/** These are run early, before the last step deletes the contract. */
export const NEED_THE_CONTRACT: Step[1][] = [readContractBack, listContracts, changeAmount];
