import { all } from "iso-3166-1";
import type { Address } from "@/lib/input/people";
import { bare } from "../layout/match-headings";
import type { Cells } from "./cells";

const english = new Intl.DisplayNames("en", { type: "region" });
const COUNTRIES = new Map([
  ...all().flatMap(({ alpha2, alpha3, country }) =>
    [alpha2, alpha3, country, english.of(alpha2) ?? country].map((name) => [bare(name), alpha2] as const),
  ),
  ...["uk", "england", "scotland", "wales"].map((name) => [name, "GB"] as const),
  ["", "US"],
]);

const TOWN = String.raw`([^,\n]+?),? +([A-Z]{2})(?:,? +(\d{5}(?:-\d{4})?))?`;
const ONLY_TOWN = new RegExp(`^${TOWN}$`);
const STREET_AND_TOWN = new RegExp(`^([^]+)[,\\n] *${TOWN}(?:[,\\n ]+(?:USA?|United States))?$`);

/** Null without a street. An address never stops an import: what can't be placed stays as it was written. */
export function readAddress(cells: Cells): Address | null {
  let street = cells.lenient("address1", 300);
  if (!street) return null;
  let [city, state, postalCode] = [
    cells.lenient("city", 200),
    cells.lenient("state", 100),
    cells.lenient("postalCode", 20),
  ];
  if (!city && !postalCode)
    [, street = street, city = "", state = state, postalCode = ""] = STREET_AND_TOWN.exec(street) ?? [];
  else if (!state && !postalCode) [, city = city, state = "", postalCode = ""] = ONLY_TOWN.exec(city) ?? [];
  const [address1 = "", ...more] = street.split(/\s*\n\s*/);
  const country = cells.lenient("country", 99);
  const countryCode = COUNTRIES.get(country && bare(country));
  // A spreadsheet drops a ZIP code's leading zeros.
  if (
    countryCode === "US" &&
    /^\d{3,4}$/.test(postalCode) &&
    /^(CT|MA|ME|NH|NJ|NY|RI|VT|PR|VI|[a-z ]{5,}|)$/i.test(state)
  )
    postalCode = postalCode.padStart(5, "0");
  return {
    address1,
    city,
    postalCode,
    address2: [...more, cells.lenient("address2", 300)].filter(Boolean).join(", ").slice(0, 300),
    state: countryCode ? state : `${state} ${country}`.trim(),
    countryCode: countryCode ?? "US",
  };
}
