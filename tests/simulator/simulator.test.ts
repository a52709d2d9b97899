import { beforeAll, expect, test } from "vitest";
import { TEST_CARDS } from "@/simulator/syntch/cards";
import { call, newMerchant } from "../support/client";
import { sharedStack } from "../support/stack";

const { simulator } = sharedStack().urls;
const contact = {
  CustomerName: "A B",
  ActivationStatus: "Active",
  DefaultContact: { FirstName: "A", LastName: "B", EmailAddress: "a@example.org" },
};
/** Later than any test moves the clock. */
const ExpirationDate = `12${String(new Date().getFullYear() + 8).slice(2)}`;
let merchant, Token, contracts;
const tokenize = async (CardNumber) =>
  (await merchant.portal("POST", "/merchants/{mk}/tokens/cards", { CardNumber, ExpirationDate })).body;
const refusedField = (reply) => [reply.status, reply.body.ResponseStatus.Errors[0].FieldName];

beforeAll(async () => {
  merchant = await newMerchant(simulator);
  ({ Token } = await tokenize("4111111111111111"));
  const { CustomerKey } = (
    await merchant.portal("POST", "/customers", { ...contact, BillingAddress: { StreetAddress1: "1 Main" } })
  ).body;
  contracts = `/merchants/{mk}/customers/${CustomerKey}/contracts`;
});

test("a token's reply has no Last4 or CardBrand, and no card number is kept", async () => {
  expect(Object.keys(await tokenize("4111111111111111")).filter((name) => /last4|brand/i.test(name))).toEqual(
    [],
  );
  expect(JSON.stringify([await merchant.requests(), await merchant.ledger()])).not.toMatch(
    /4111111111111111|pass word/,
  );
});

test.each(TEST_CARDS)("$number answers 201: $result", async ({ number, result }) => {
  const reply = await merchant.portal("POST", "/v2/transactions/bcp", {
    transactiontype: "sale",
    token: (await tokenize(number)).Token,
    invoicedata: { totalamount: 1 },
  });
  expect([reply.status, reply.body.ResultCode === 0]).toEqual([201, result.startsWith("Approved")]);
});

test("it is as strict as the real service", async () => {
  const contract = { Token, BillAmount: 5, BillingPeriod: "Month", StartDate: "2099/01/31" };
  expect(refusedField(await merchant.portal("POST", "/customers", contact))).toEqual([
    400,
    "ShippingAddress.StreetAddress1",
  ]);
  expect(
    refusedField(await merchant.portal("POST", contracts, { ...contract, BillingPeriod: "Monthly" })),
  ).toEqual([400, "BillingPeriod"]);
  expect(
    refusedField(
      await merchant.portal("POST", contracts, { ...contract, StartDate: new Date().toISOString() }),
    ),
  ).toEqual([400, "StartDate"]);
  expect((await merchant.portal("GET", "/merchants/1/contracts")).status).toBe(403);
  expect(
    (await call(`${simulator}/api/Authenticate`, { body: merchant.credentials })).headers.get("content-type"),
  ).toBe("text/html");
});

test("a contract for the 31st bills on a short month's last day, and reports are paged by 20", async () => {
  const year = new Date().getFullYear() + 2;
  const { ContractKey } = (
    await merchant.portal("POST", contracts, {
      Token,
      BillAmount: 5,
      BillingPeriod: "Month",
      StartDate: `${year}-03-31`,
    })
  ).body;
  await merchant.control("clock", { months: 72 });
  const { Transactions, Pagination } = (
    await merchant.portal("GET", `/reports/transactions?BeginDate=2020-01-01&ContractKey=${ContractKey}`)
  ).body;
  expect(Transactions.slice(0, 3).map((row) => row.TransactionTimestamp.slice(5, 10))).toEqual([
    "03-31",
    "04-30",
    "05-31",
  ]);
  expect([Transactions.length, Pagination.TotalRecordCount > 20]).toEqual([20, true]);
});
