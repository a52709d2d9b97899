// How format 1 told one imported row from another. This must go on giving the same keys, so it shares no headings
// with today's reading.
import iconv from "iconv-lite";
import { parseCents } from "@/lib/input/money";
import { splitName } from "@/lib/input/names";
import { NOTE_LENGTH } from "@/lib/input/text";
import { sha256 } from "@/lib/platform/secrets";
import type { Columns } from "../layout/fields";
import { Cells } from "./cells";
import { readDate, type DateContext } from "./read-date";

const HEADINGS = {
  date: "gift date|donation date|received date|date received|contribution date|date given|date|transaction date|payment date|received on|received|posted date|created at|created",
  amount:
    "gift amount|donation amount|contribution amount|amount|gross amount|gross|amt|total amount|total|donation|gift|contribution",
  email: "donor email|email|email address|donor email address|primary email",
  firstName: "donor first name|first name|first|given name|forename|fname",
  lastName: "donor last name|last name|last|surname|family name|lname",
  name: "donor name|full name|name|donor|giver|contributor",
  fund: "fund|fund name|designation|category|campaign|purpose",
  reference: "reference|check number|cheque number|check no|check",
  sourceId: "gift id|donation id|transaction id|id",
  mode: "mode",
};

const bare = (heading: string): string =>
  heading
    .normalize("NFKC")
    .toLowerCase()
    .replace(/\(.*\)|\busd\b|[^\p{L}\p{N}]/gu, "");

function guess(headings: string[]): Columns {
  const present = headings.map(bare);
  return Object.fromEntries(
    Object.entries(HEADINGS).flatMap(([name, list]) => {
      const best = list
        .split("|")
        .map(bare)
        .find((heading) => present.includes(heading));
      return best ? [[name, present.indexOf(best)]] : [];
    }),
  );
}

function likeness(cells: Cells, context: DateContext): string {
  const text = (typed: string): string => cells.text(typed, "", NOTE_LENGTH + 1);
  const [first, last] =
    cells.get("firstName") || cells.get("lastName")
      ? [cells.get("firstName"), cells.get("lastName")]
      : splitName(cells.get("name"));
  const [day, cents] = [
    readDate(cells.get("date").replace(/(?<=[\dm]) *[A-Z]{2}T$/i, ""), context),
    parseCents(cells.get("amount")),
  ];
  return sha256(
    JSON.stringify([
      day.ok && day.value,
      cents.ok && cents.value,
      cells.get("email").toLowerCase() || `${text(first)} ${text(last)}`.trim().normalize().toLowerCase(),
      text(cells.get("fund")).toLowerCase(),
      text(cells.get("reference")),
      text(cells.get("sourceId")),
      /^(sandbox|test)$/i.test(cells.get("mode")) ? "sandbox" : "production",
    ]),
  ).slice(0, 22);
}

/**
 * Gives a function for what format 1 may have called a row: by its own guess at the columns, with today's for what it
 * lacked, and by today's alone, which a person may have chosen then. It read every legacy encoding as Windows-1252.
 */
export function format1Likenesses(
  headings: string[],
  columns: Columns,
  encoding: string,
  context: DateContext,
): (row: string[]) => string[] {
  const guessed = guess(headings);
  const { date, amount, email, name, firstName, lastName } = columns;
  const hasDonor = [guessed.email, guessed.name, guessed.firstName, guessed.lastName].some(
    (place) => place !== undefined,
  );
  const completed = { date, amount, ...(!hasDonor && { email, name, firstName, lastName }), ...guessed };
  const wasGarbled = iconv.encodingExists(encoding) && !/^utf|1252/i.test(encoding);
  const garbled = (cell: string): string => iconv.decode(iconv.encode(cell, encoding), "Windows-1252").trim();
  return (row) => [
    likeness(new Cells(wasGarbled ? row.map(garbled) : row, completed), context),
    likeness(new Cells(row, wasGarbled ? completed : columns), context),
  ];
}
