// How a donor hands over a card or a bank account: on our page, or on Stripe's.
import { paymentOrg } from "@/lib/connections/accounts/payment-org";
import { waysToPay } from "@/lib/connections/routing/ways";
import { comeBack } from "@/lib/giving/checkout/come-back";
import { tokenizeAccount } from "@/lib/giving/instruments/tokenize-account";
import { tokenizeCard } from "@/lib/giving/instruments/tokenize-card";
import { Refusal } from "@/lib/platform/refusal";
import { accountBody, ACCOUNTS, cardBody, cardNumber } from "../../support/client";
import { payOnPage, sessionOf, STRIPE_CARDS } from "../../support/stripe";
import { DAY, dayOf } from "../clock";
import type { Agreement } from "../model/agreement";

const anyBankAccount = (dice) => ACCOUNTS[dice.weighted({ good: 80, noFunds: 12, closed: 8 })];
const anyExpiry = (dice) => dayOf(Date.now() + dice.between(40, 1500) * DAY).split("-");

function anyCard(life, dice, donor) {
  const [expiryYear, expiryMonth] = anyExpiry(dice);
  const serial = dice.chance(0.7) ? donor.number : dice.between(1000, 999_999);
  const number = cardNumber(serial, dice.chance(0.04) ? "400099" : "411111");
  return { ...cardBody(life.org.id, number), expiryYear, expiryMonth };
}

/** Whether the giving page sends this gift to Stripe's, instead of asking for a card or an account. */
export async function isPaidOnPage(life, { byBank, frequency, saleCents }: Agreement, fundId?: string) {
  const fits = ({ when }) =>
    !when ||
    ((when.fundId ?? fundId) === fundId &&
      saleCents >= (when.minCents ?? 0) &&
      (when.recurring ?? Boolean(frequency)) === Boolean(frequency));
  return waysToPay(await paymentOrg(life.org.id), byBank ? "bank" : "card").find(fits).hosted;
}

/** Gives a `token` and its `account`, or `hosted` when the gift is paid on Stripe's page, or neither. */
export async function tokenize(life, dice, agreement: Agreement, purpose: object, isForSale = false) {
  const donor = life.donors.get(agreement.email);
  const outcome = await (
    agreement.byBank
      ? tokenizeAccount({ ...accountBody(life.org.id, anyBankAccount(dice)), ...purpose }, donor.address)
      : tokenizeCard({ ...anyCard(life, dice, donor), ...purpose }, donor.address)
  ).catch((error) => (error instanceof Refusal ? error.details : Promise.reject(error)));
  if (outcome.kind !== "ok") return { hosted: outcome.hosted };
  const { token } = outcome.value;
  agreement.tokens.push(token);
  life.owners.set(token, { agreement, isForSale });
  return { token, account: life.accounts.find(({ merchant }) => merchant?.cards[token]) };
}

/** Gives the account, if they paid or saved a card there. */
export async function visitPage(life, dice, agreement: Agreement, url: string, isForSale = false) {
  const sessionAt = ({ stripe }) => stripe?.objects["checkout.session"][sessionOf(url)];
  const account = life.accounts.find(sessionAt);
  if (!agreement.byBank && dice.chance(0.1)) await payOnPage(url, STRIPE_CARDS.declined);
  const card = dice.chance(0.06) ? STRIPE_CARDS.needsConfirming : STRIPE_CARDS.visa;
  const [year, month] = anyExpiry(dice);
  const back = await payOnPage(
    url,
    agreement.byBank ? anyBankAccount(dice) : card,
    `${month}/${year.slice(2)}`,
  );

  const { payment_intent: intent, customer } = sessionAt(account);
  if (intent) life.owners.set(intent, { agreement, isForSale });
  if (customer) {
    life.owners.set(customer, { agreement });
    agreement.tokens.push(customer);
  }
  if (!back) return undefined;
  if (dice.chance(0.6)) await comeBack(life.org.id, back.split("/").at(-1));
  else life.note("tab closed after paying", "", agreement.email);
  return account;
}
