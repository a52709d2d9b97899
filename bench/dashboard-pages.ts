import { donorName, donorPhone } from "./seed";

/** Each page's address for try `n`, text that it must hold, and its target where that is not 2. */
export const PAGES = {
  "Gift list, first page": [() => "/dashboard/gifts", "Older"],
  "Gift list, nine tenths deep": [({ cursor }) => `/dashboard/gifts?cursor=${cursor}`, "Older"],
  "Donor search by whole name": [
    (_, n) => `/dashboard/donors?q=${donorName(n).first}+${donorName(n).last}`,
    "@example.org",
  ],
  "Donor search by surname": [(_, n) => `/dashboard/donors?q=${donorName(n).last}`, "@example.org"],
  "Donor search by email": [(_, n) => `/dashboard/donors?q=donor${1000 + n}@example.org`, "@example.org"],
  "Donor search by two letters": [(_, n) => `/dashboard/donors?q=${donorName(n).last.slice(0, 2)}`, "Older"],
  "Search everything, by name": [
    (_, n) => `/dashboard/search?q=${donorName(n).first}+${donorName(n).last}`,
    "@example.org",
  ],
  Overview: [() => "/dashboard", "Fund 1"],
  "Search by a rare amount": [
    (_, n) => `/dashboard/search?q=${11 + (n % 13)}.${10 + (n % 89)}`,
    "/dashboard/gifts/",
    1.5,
  ],
  "Search by a common amount": [() => "/dashboard/search?q=50", "/dashboard/gifts/", 1.5],
  "Search by an amount that nobody gave": [
    (_, n) => `/dashboard/search?q=$${200 + n}.01`,
    "Nothing matches",
    1.5,
  ],
  "Search by last four digits": [(_, n) => `/dashboard/search?q=${1000 + n}`, "/dashboard/gifts/", 1.5],
  "Search by phone": [(_, n) => `/dashboard/search?q=${donorPhone(n)}`, "@example.org", 1.5],
  Deposits: [() => "/dashboard/deposits", "Fund 1", 1.5],
  "A deposit's page": [({ deposits }, n) => `/dashboard/deposits/${deposits[n].id}`, "Fund 1", 1.5],
  "A donor's page": [({ donors }, n) => `/dashboard/donors/${donors[n].id}`, "Given in", 1.5],
};
