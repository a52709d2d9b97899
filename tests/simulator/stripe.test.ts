import { expect, test } from "vitest";
import { call } from "../support/client";
import { sharedStack } from "../support/stack";
import { newStripeAccount, STRIPE_CARDS } from "../support/stripe";

const url = sharedStack().urls.stripe;

/** An account that has taken $100 on its page. */
async function paidAccount({ type = "card", number = STRIPE_CARDS.visa } = {}) {
  const stripe = await newStripeAccount(url);
  async function api(path: string, form?: Record<string, string>) {
    const reply = await fetch(`${url}/v1/${path}`, {
      method: form ? "POST" : "GET",
      headers: { Authorization: `Bearer ${stripe.keys.secretKey}` },
      body: form && new URLSearchParams(form),
    });
    return reply.json();
  }
  async function pay() {
    const session = await api("checkout/sessions", {
      mode: "payment",
      success_url: url,
      customer_email: "ada@example.org",
      "allowed_payment_method_types[0]": type,
      "line_items[0][quantity]": "1",
      "line_items[0][price_data][currency]": "usd",
      "line_items[0][price_data][unit_amount]": "10000",
      "line_items[0][price_data][product_data][name]": "Gift",
      "payment_intent_data[metadata][invoice_number]": "A-1",
    });
    const body = new URLSearchParams({ number, expiry: "12/49", name: "Ada Byron" });
    await (await fetch(session.url, { method: "POST", body, redirect: "manual" })).text();
    return (await stripe.paid()).at(-1);
  }
  await pay();
  await stripe.control("settle");
  const [charge] = await stripe.paid();
  const summary = (entries) => entries.map(({ type: kind, amount }) => `${kind} ${amount}`);
  const before = (await stripe.ledger()).balance_transaction.length;
  return {
    ...stripe,
    api,
    pay,
    charge,
    act: (name: string, more = {}) =>
      stripe.control(name, { payment_intent: charge.payment_intent, ...more }),
    newEntries: async () => summary((await stripe.ledger()).balance_transaction.slice(before)),
    payouts: async () => (await stripe.ledger()).payout,
    entriesOf: async ({ id }) => summary((await api(`balance_transactions?payout=${id}`)).data.reverse()),
  };
}

test("a charge carries its intent's metadata, and the name and address from the page", async () => {
  const { api, charge } = await paidAccount();
  expect(await api(`charges/${charge.id}`)).toMatchObject({
    metadata: { invoice_number: "A-1" },
    billing_details: { name: "Ada Byron", email: "ada@example.org" },
  });
});

test("part of a charge is disputed, lost, and won late", async () => {
  const { act, newEntries } = await paidAccount();
  await expect(act("disputes", { action: "open", amount: 10_001 })).rejects.toThrow("some or all");
  await act("disputes", { action: "open", amount: 1000 });
  await act("disputes", { action: "lost" });
  expect(await act("disputes", { action: "won" })).toMatchObject({ status: "won", amount: 1000 });
  expect(await newEntries()).toEqual(["adjustment -1000", "adjustment 1000"]);
});

test.each([
  ["resolution", ["adjustment -10000"]],
  ["block", []],
])("a dispute is prevented by a %s", async (case_type, entries) => {
  const { act, newEntries } = await paidAccount();
  expect(await act("disputes", { action: "prevented", case_type })).toMatchObject({
    status: "prevented",
    payment_method_details: { card: { case_type } },
  });
  expect(await newEntries()).toEqual(entries);
});

test("a refunded debit is returned whole, for good", async () => {
  const { act, charge, newEntries } = await paidAccount({ type: "us_bank_account", number: "000123456789" });
  expect(charge.id).toMatch(/^py_/);
  await act("refunds");
  await act("returns", { code: "insufficient_funds" });
  expect(await newEntries()).toEqual(["refund -10000", "adjustment -10000"]);
  await expect(act("disputes", { action: "won" })).rejects.toThrow("no open dispute");
});

test.each([
  ["short_balance", "insufficient_funds", "finish-refund", [], ["refund -10000"]],
  ["short_balance", "insufficient_funds", "fail-refund", [], []],
  ["slow", "processing", "finish-refund", ["refund -10000"], ["refund -10000"]],
  ["slow", "processing", "fail-refund", ["refund -10000"], ["refund -10000", "refund_failure 10000"]],
])("a %s refund is pending for %s, until %s", async (refunds, reason, ending, atFirst, atLast) => {
  const { act, control, ledger, newEntries } = await paidAccount();
  await control("settings", { refunds });
  const refund = await act("refunds");
  expect(refund).toMatchObject({ status: "pending", pending_reason: reason });
  expect(await newEntries()).toEqual(atFirst);
  await control(ending, { id: refund.id });
  expect((await ledger()).refund[0].status).toBe(ending === "fail-refund" ? "failed" : "succeeded");
  expect(await newEntries()).toEqual(atLast);
});

test("a failed payout keeps its entries, and its money is in the next", async () => {
  const { control, entriesOf, payouts } = await paidAccount();
  const [{ id }] = await payouts();
  await control("fail-payout", { id });
  await control("settle");
  const [failed, next] = await payouts();
  expect(failed).toMatchObject({ status: "failed", failure_code: "account_closed" });
  expect(await entriesOf(failed)).toEqual(["charge 10000", "payout -9680"]);
  expect(await entriesOf(next)).toEqual(["payout_failure 9680", "payout -9680"]);
  expect((await call(`${url}/control/fail-payout`, { body: { id } })).status).toBe(400);
});

test("a minimum balance is held from one payout and released in the next", async () => {
  const { control, entriesOf, pay, payouts } = await paidAccount();
  await control("settings", { minimumBalance: 5000 });
  await pay();
  await control("settle");
  await control("settle");
  await control("settings", { minimumBalance: 0 });
  await control("settle");
  const [, held, released] = await payouts();
  expect(await entriesOf(held)).toEqual([
    "charge 10000",
    "payout_minimum_balance_hold -5000",
    "payout -4680",
  ]);
  expect(await entriesOf(released)).toEqual(["payout_minimum_balance_release 5000", "payout -5000"]);
});
