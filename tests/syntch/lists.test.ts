import { beforeAll, expect, test } from "vitest";
import { addDays, utcDay } from "@/lib/input/days";
import { allPages } from "@/lib/ports/pages";
import { syntch } from "@/lib/syntch/provider";
import { CARDS, EXPIRY_YEAR } from "../support/client";
import { newOrg, stack } from "../support/org";

const from = addDays(utcDay(new Date()), -1);
const batch = (BatchId: number) => ({ BatchId, BatchDate: from, SaleAmount: 1 });
const counted = (CurrentPageNumber: number, TotalRecordCount: number, PageSize = 1) => ({
  Pagination: { CurrentPageNumber, PageSize, TotalRecordCount },
});
let merchant;
let gateway;

beforeAll(async () => {
  const org = await newOrg();
  const { id: connectionId, referencePrefix } = await org.main();
  merchant = org.merchant;
  const config = { ...merchant.credentials, baseUrl: stack.urls.proxy };
  gateway = syntch.connect({ orgId: org.id, connectionId, referencePrefix, config });
});

async function settlementsFrom(...pages: unknown[]) {
  await merchant.clearFaults();
  for (const body of pages) await merchant.fault({ call: "listSettlements", status: 200, body });
  return gateway.deposits.listSettlements(from);
}

test("settlements come 20 to a page, and a batch may pass 2^31 cents", async () => {
  const card = { CardNumber: CARDS.visa, ExpirationDate: `12${EXPIRY_YEAR}` };
  const { Token } = (await merchant.portal("POST", "/merchants/{mk}/tokens/cards", card)).body;
  const sell = (TotalAmount: number) =>
    merchant.portal("POST", "/v2/transactions/bcp", {
      TransactionType: "Sale",
      Token,
      InvoiceData: { TotalAmount },
    });
  for (let dollars = 1; dollars <= 20; dollars++) {
    await sell(dollars);
    await merchant.control("settle");
  }
  await sell(15_000_000);
  await sell(15_000_000.01);
  await merchant.control("settle");

  const [group] = (await merchant.portal("GET", `/reports/settlements?BeginDate=${from}`)).body;
  expect(group).toMatchObject(counted(1, 21, 20));
  expect(group.Batches).toHaveLength(20);
  await merchant.control("settings", { maxPageSize: 20 });
  const { value: settlements } = await gateway.deposits.listSettlements(from);
  expect(settlements).toHaveLength(21);
  expect(settlements.at(-1).grossCents).toBe(3_000_000_001);
});

test("every group of settlements is read to its own end", async () => {
  const { value } = await settlementsFrom(
    [
      { Batches: [batch(1)], ...counted(1, 1) },
      { Batches: [batch(2)], ...counted(1, 2) },
    ],
    [counted(2, 1), { Batches: [batch(3)], ...counted(2, 2) }],
  );
  expect(value.map(({ reference }) => reference)).toEqual(["1", "2", "3"]);
});

const FIRST_OF_TWO = [{ Batches: [batch(1)], ...counted(1, 2) }];

test.each([
  ["no groups", []],
  ["an empty group", [{}]],
  ["a count with no batches", [counted(2, 2)]],
  ["a group of another shape", [{ Results: [batch(2)] }]],
  ["a batch with no id", [{ Batches: [{ SaleAmount: 1 }], ...counted(2, 2) }]],
])("a second page of settlements with %s fails the list", async (_, second) => {
  expect(await settlementsFrom(FIRST_OF_TWO, second)).toMatchObject({ kind: "unknown", cause: "unreadable" });
});

test("the first page again, as when a proxy drops the query, fails the list", async () => {
  expect(await settlementsFrom(FIRST_OF_TWO, FIRST_OF_TWO)).toMatchObject({ cause: "blocked" });
});

const LISTS = [
  ["listContracts", "Contracts", (page) => gateway.contracts.listContracts(null, page)],
  ["listCustomers", "Customers", (page) => gateway.contracts.listCustomers(page)],
  ["report", "Transactions", (page) => gateway.reports.listTransactions({ from }, page)],
  ["getSettlement", "Transactions", (page) => gateway.deposits.listSettled("1", page)],
];

test.each(LISTS)("%s fails on a page that is shorter than its count says", async (call, name, read) => {
  const row = { ContractKey: 1, CustomerKey: 1, PnRef: 1 };
  const shortLists = [
    [{ [name]: [], Pagination: { TotalRecordCount: 3 } }],
    [{ [name]: [row], ...counted(1, 50, 100) }],
    [{ [name]: [row], ...counted(1, 2) }, counted(2, 2)],
  ];
  for (const pages of shortLists) {
    for (const body of pages) await merchant.fault({ call, status: 200, body });
    expect((await allPages(read)).kind, JSON.stringify(pages)).toBe("unknown");
  }
});
