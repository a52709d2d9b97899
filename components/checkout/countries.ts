import { all } from "iso-3166-1";

/** Codes and names, in the order of the names. */
export function listCountries(): [string, string][] {
  const names = new Intl.DisplayNames("en", { type: "region" });
  return all()
    .map(({ alpha2, country }): [string, string] => [alpha2, names.of(alpha2) ?? country])
    .sort(([, a], [, b]) => a.localeCompare(b));
}
