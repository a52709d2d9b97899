// The treasurer's work: gifts by hand, counts, deposits, corrections, imports and statements.
import { randomUUID } from "node:crypto";
import { donorId, lastPartOf, today } from "./organization";
import { fileOf, run, select } from "./site";

const form = (org, fields: object) => ({
  amount: "40",
  date: today(),
  method: "check",
  fundId: org.funds.general,
  ...fields,
});

/** Gives the gift's id. */
export async function record(org, firstName: string, fields = {}) {
  const typed = form(org, { formKey: randomUUID(), firstName, lastName: "Example", ...fields });
  return lastPartOf((await org.act("recordGiftAction", typed)).redirect);
}

export async function recordByHand(org) {
  await record(org, "stock", { method: "stock", amount: "900", description: "5 shares" });
  await record(org, "dinner", { benefit: "A dinner", benefitValue: "15" });
  const mistaken = await record(org, "mistaken");
  await org.act("withdrawGiftAction", { id: mistaken, reason: "Counted twice" });
  const misread = await record(org, "misread", { reference: "101" });
  const correction = { id: misread, amount: "45", reference: "107", reason: "Misread" };
  await org.act("correctGiftAction", form(org, correction));

  const bounced = await record(org, "bounced", { reference: "102" });
  const deposit = await org.act("depositGiftsAction", { [bounced]: "on", [misread]: "on", date: today() });
  await org.act("bounceCheckAction", { id: bounced, returnedOn: today(), reason: "No funds" });
  const counted = {
    id: lastPartOf(deposit.redirect),
    date: today(),
    total: "84",
    reason: "The bank's count",
  };
  await org.act("correctDepositAction", counted);
  const accounts = { bankAccount: "Example Bank", feeAccount: "Fees", unmatchedAccount: "Other Income" };
  await org.act("saveAccountsAction", { ...accounts, [org.funds.roof]: "Building" });
}

/** Gives the id of a batch that is still open. */
export async function count(org, name: string) {
  const started = await org.act("startBatchAction", { name, date: today(), expected: "42.50" });
  const id = lastPartOf(started.redirect);
  const saveLine = (line: object) =>
    org.act("saveLineAction", { id, lineId: randomUUID(), fundId: org.funds.general, ...line });
  await saveLine({ amount: "12.50" });
  await saveLine({
    donorId: await donorId("dinner"),
    amount: "30",
    reference: "103",
    fundId2: org.funds.roof,
    share2: "5",
  });
  return id;
}

export async function importGifts(org) {
  const headings =
    "Date,Name,Email,Phone,Address,City,State,Zip,Donor ID,Amount,Fund,Type,Status,Transaction ID,Original Transaction ID";
  async function importRows(name: string, rows: string[]) {
    const file = fileOf(name, [headings, ...rows].join("\n"));
    return (await run("import", org.slug, file, "--json")).json().importId;
  }
  await importRows("gifts.csv", [
    "2025-12-31,Núñez 李,,,,,,,7,1000.50,Steeple,,,g1,",
    "2025-11-02,active Example,active@example.org,770-555-0100,2 Example Way,Acworth,GA,30101,8,60,Roof,,,g2,",
    "2025-11-09,Núñez 李,,,,,,,7,50,Roof,,,g3,",
    "2025-11-20,,,,,,,,,-10,,Refund,,r1,g2",
  ]);
  await importRows("refunds.csv", ["2025-11-09,Núñez 李,,,,,,,7,50,Roof,,Refunded,g3,"]);
  const undone = await importRows("wrong.csv", ["2025-06-01,Wrong File,,,,,,,9,5,Roof,,,g4,"]);
  await org.act("undoImportAction", { id: undone });
}

/** For the imported year: by mail and on paper, and then one that a correction has put out of date. */
export async function sendStatements(org, sent: () => Promise<unknown>) {
  const year = "2025";
  await org.act("sendStatementsAction", { year });
  await org.act("markPostedAction", { year, group: "no-email" });
  await sent();
  await record(org, "", { donorId: await donorId("active"), lastName: "", date: "2025-12-28" });
  await org.act("sendStatementsAction", { year, corrected: "on" });
  await record(org, "", { donorId: await donorId("Núñez"), lastName: "", date: "2025-12-28" });
}

export async function settleAnItem(org) {
  const [{ id }] = await select("SELECT id FROM attention_items WHERE kind = 'refund_voided'");
  await org.act("settleAction", { id, note: "Rang the donor." });
}
