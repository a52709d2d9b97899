// Each donor's statement is their net money at the providers, plus what staff recorded.
import { statementFor } from "@/lib/books/statements/statements";
import { donorIdOf, rows } from "../lookups";
import { Breach } from "../model/breach";
import { statementTotals } from "../model/money";

const CHECK = "statements are the donors' money";
/** Of the statements that should not have changed, one in this many is read all the same. */
const SAMPLE = 10;

/** Reads those whose totals have changed since the last audit, and a sample of the others. With `readsAll`, every one. */
export async function checkStatements(life, readsAll: boolean) {
  const dice = life.diceFor("statements");
  const totals = statementTotals(life.records, life.payments);
  // A total that has gone, as after a correction, must now be nothing. A merged record shows its survivor's.
  for (const key of life.statementsRead.keys())
    if (!totals.has(key) && !life.records.mergedInto[key.split(" ")[0]]) totals.set(key, 0);

  for (const [key, cents] of totals) {
    if (!readsAll && life.statementsRead.get(key) === cents && !dice.chance(1 / SAMPLE)) continue;
    const [email, year] = key.split(" ");
    const donorId = await donorIdOf(life, email);
    const statement = donorId && (await statementFor(life.org, donorId, Number(year)));
    if ((statement?.totalCents ?? 0) !== cents) {
      const lines = statement?.lines.map(({ date, amount }) => `${date} ${amount}`).join("; ");
      throw new Breach(
        CHECK,
        `The statement for ${year} has ${statement?.totalCents} cents, not ${cents}: ${lines}.`,
        email,
      );
    }
    life.statementsRead.set(key, cents);
  }

  // Money on a statement that the model doesn't know of would show only here.
  const expected = [...totals.values()].reduce((sum, cents) => sum + cents, 0);
  const [{ total }] = await rows("SELECT coalesce(sum(net_cents), 0)::float8 AS total FROM giving_totals");
  if (total !== expected)
    throw new Breach(CHECK, `The dashboard's totals have ${total} cents, not ${expected}.`);
}
