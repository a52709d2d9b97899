import { callAction, signIn } from "../tests/support/client";
import { alternate, median, send, sql, timed } from "./measure";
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
  "A gift's page": [({ gifts }, n) => `/dashboard/gifts/${gifts[n].id}`, "Gift of", 1.5],
};

const PASSWORD = "the benchmark's password";

/** Starts a web process on a seeded database, and signs in. Gives what `PAGES` needs. `folder` holds the build. */
export async function openDashboard({ env, org, size, startApp }, folder = ".") {
  const { url } = await startApp(env, ["--role", "web"]);
  await callAction(url, "followLinkAction", { token: org.setupToken, password: PASSWORD }, "", {}, folder);
  const { cookie } = await signIn(url, org.email, PASSWORD);
  const select = (text: string) => sql(env.DATABASE_URL, text);
  const [deep] = await select(
    `SELECT gave_at, id FROM donations ORDER BY gave_at OFFSET ${size / 10} LIMIT 1`,
  );
  const ids = (table: string) => select(`SELECT id FROM ${table} ORDER BY id LIMIT 1000`);
  return {
    donors: await ids("donors"),
    deposits: await ids("deposits"),
    gifts: await ids("donations"),
    cursor: `${deep.gave_at.getTime()}_${deep.id}`,
    open: (path: string) => send(url, path, undefined, { cookie }),
  };
}

/** For each dashboard, five medians of `tries` openings, after a round to warm up. The dashboards take turns at each. */
export async function timePage(name: string, [path, expected], dashboards, tries = 25) {
  const rounds = [];
  for (let round = 0; round <= 5; round++) {
    const opened = dashboards.map(() => 0);
    const openings = dashboards.map((dashboard, place) => async () => {
      const page = await dashboard.open(path(dashboard, 37 * opened[place]++));
      if (!page.includes(expected)) throw new Error(`${name} lacks "${expected}".`);
    });
    rounds.push((await alternate(tries, ...openings.map((open) => () => timed(open)))).map(median));
  }
  return dashboards.map((_, place) => rounds.slice(1).map((medians) => medians[place]));
}
