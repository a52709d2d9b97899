// Whether a payment is one that its donor agreed to.
import type { Agreement } from "./agreement";
import { Breach } from "./breach";
import { admitContractRenewal } from "./contracts";
import { admitDebit, admitRetry } from "./debits";
import { admitOwnRenewal, owedOn } from "./own-schedule";

function refuser(agreement: Agreement, { key, cents, day }) {
  return (why: string) => {
    const message = `Payment ${key} of ${cents} cents on ${day} ${why}.`;
    throw new Breach("never more than agreed", message, agreement.email);
  };
}

function admitSale(agreement: Agreement, payment, refuse) {
  if (payment.cents !== agreement.saleCents) refuse(`is not the ${agreement.saleCents} agreed`);
  if (payment.decline) return;
  if (agreement.salesAllowed-- <= 0) refuse("repeats a gift that was asked for once");
  if (agreement.paidFor) return;
  agreement.first = payment;
  agreement.paidFor = payment.day;
  agreement.anchor = payment.day;
  if (agreement.frequency) agreement.account = payment.account;
}

/** Almoner sends the retry of a returned debit itself, even where a contract bills the renewals. */
function isRetry(agreement: Agreement, { isDebit, account, contract, day }): boolean {
  if (!isDebit || agreement.debits.length === 0) return false;
  return account.hasContracts ? !contract : !owedOn(agreement, day);
}

/** Takes one try from a provider's ledger into account, and gives the name of what it was. */
export function admitPayment(agreement: Agreement, payment): string {
  const refuse = refuser(agreement, payment);
  const { account, decline, isDebit, isHold, isRenewal } = payment;
  if (isRenewal && isRetry(agreement, payment)) {
    admitRetry(agreement, payment, refuse);
    return "debit retried";
  }
  if (!isRenewal) admitSale(agreement, payment, refuse);
  else if (account.hasContracts) admitContractRenewal(agreement, payment, refuse);
  else admitOwnRenewal(agreement, payment, refuse);

  if (decline) return isRenewal ? "declined renewal" : "declined sale";
  if (isDebit) admitDebit(agreement, payment, refuse);
  if (!isRenewal) return isHold ? "hold" : isDebit ? "first debit" : "paid sale";
  return `${isDebit ? "renewal debited" : "paid renewal"} on ${account.hasContracts ? "a contract" : "our schedule"}`;
}

export function admitCapture(agreement: Agreement, payment, cents: number) {
  if (!agreement.captures.includes(cents)) refuser(agreement, payment)(`was captured for ${cents}, unasked`);
}
