// The journal, as the accountant gets it.
import { exportJournal } from "@/lib/books/deposits/journal";
import { groupBy } from "../lists";
import { readCsv } from "../lookups";
import { Breach } from "../model/breach";
import { bankBalance } from "../model/money";

const centsOf = ({ Debits, Credits }) => Math.round(100 * Number(Debits)) - Math.round(100 * Number(Credits));
const totalOf = (lines) => lines.reduce((sum, line) => sum + centsOf(line), 0);
const describe = (lines) =>
  lines
    .map((line) => `${line["Journal Date"]} ${line["Account Name"]} ${centsOf(line)}`)
    .sort()
    .join("; ");

function refuseChange(number: string, before: string, now: string) {
  throw new Breach("an exported entry never changes", `Entry ${number} was "${before}", and is ${now}.`);
}

/** Exports it, and gives each entry's lines by its number. Each must balance, and be as it was when last exported. */
export async function readJournal(life, from?: string) {
  const { exported } = life.records;
  const lines = await readCsv(exportJournal(life.staff, life.org, { mode: "production", from }));
  const entries = groupBy(lines, (line) => line["Journal No."]);
  for (const [number, own] of entries) {
    const words = describe(own);
    if (totalOf(own) !== 0) throw new Breach("the journal balances", `Entry ${number} is "${words}".`);
    exported[number] ??= words;
    if (exported[number] !== words) refuseChange(number, exported[number], `"${words}"`);
  }
  return entries;
}

export async function checkJournal(life) {
  const entries = await readJournal(life);
  for (const [number, words] of Object.entries(life.records.exported))
    if (!entries.has(number)) refuseChange(number, words, "gone");
  const inBank = totalOf(
    [...entries.values()].flat().filter((line) => line["Account Name"] === life.org.bankAccount),
  );
  const payouts = life.accounts.flatMap((account) => account.payouts());
  const { cents, parts } = bankBalance(life.records, life.payments, payouts);
  if (inBank !== cents) {
    const message = `The journal has ${inBank} cents in the bank, and the bank ${cents}: ${JSON.stringify(parts)}.`;
    throw new Breach("the journal's bank account is the bank's", message);
  }
}
