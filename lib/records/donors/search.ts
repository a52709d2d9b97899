import { textField } from "@/lib/input/people";
import { sql, type Sql } from "@/lib/platform/db";
import { parseOrRefuse } from "@/lib/platform/refusal";

export const searchField = textField("the search", { max: 100 });

export function parseSearch(typed: string | undefined): string {
  return parseOrRefuse(searchField, typed);
}

/** True for the rows of `table` in whose name or email each typed word begins a word. Accents and case don't count. */
export function matchesWords(table: Sql, typed: string): Sql {
  // The same folding and splitting as search_words() in the database.
  const words = typed
    .normalize("NFD")
    .replace(/[\u0300-\u036f]/g, "")
    .toLowerCase()
    .split(/[\s@.,+&_'’()\\-]+/)
    .filter(Boolean);
  if (words.length === 0) return sql`false`;
  const prefixes = words
    .slice(0, 8)
    .map((word) => `'${word}':*`)
    .join(" & ");
  return sql`search_words(${table}.first_name || ' ' || ${table}.last_name || ' ' || coalesce(${table}.email, '')) @@ ${prefixes}::tsquery`;
}
