// Reads an organization's books as a treasurer or a program would.
import { expect, onTestFinished } from "vitest";
import { exportJournal } from "@/lib/books/deposits/journal";
import { statementFor } from "@/lib/books/statements/statements";
import { checkBooks } from "@/lib/ledger/check-books";
import { db } from "@/lib/platform/db";
import { readCsv } from "./books";

const centsOf = (decimal: string) => Math.round(100 * Number(decimal));

/** Whatever the test does, the books must add up at its end. */
export function ledgerOf(org) {
  onTestFinished(async () => expect((await checkBooks(org.id)).differences).toEqual([]));
  const gift = async (id: string) => (await org.api("GET", `/donations/${id}`)).body;

  /** Each line's debit, less its credit. */
  async function journal() {
    let text = "";
    for await (const chunk of exportJournal(org.actor, await org.load(), {})) text += chunk;
    return readCsv(text).map((line) => ({
      number: line["Journal No."],
      account: line["Account Name"],
      cents: centsOf(line.Debits) - centsOf(line.Credits),
    }));
  }

  return {
    journal,
    /** By account, without those that come to nothing. */
    async balances() {
      const sums = {};
      for (const { account, cents } of await journal()) sums[account] = (sums[account] ?? 0) + cents;
      return Object.fromEntries(Object.entries(sums).filter(([, cents]) => cents !== 0));
    },
    /** Oldest first. */
    async entries(donationId: string) {
      const { data } = (await org.api("GET", `/ledger?donationId=${donationId}`)).body;
      return data.reverse().map(({ kind, amountCents }) => `${kind} ${amountCents}`);
    },
    async statementCents(donationId: string) {
      const { donor, date } = await gift(donationId);
      return (await statementFor(await org.load(), donor.id, Number(date.slice(0, 4)))).totalCents;
    },
    async audited() {
      const entries = await db().auditEntry.findMany({
        where: { orgId: org.id },
        orderBy: { createdAt: "asc" },
      });
      return entries.map(({ action }) => action);
    },
  };
}
