// What a released version stored opens whole. A new format gets a folder, and a migration an entry in formats/changes.ts.
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { TOTP } from "otpauth";
import pg from "pg";
import { describe, expect, onTestFinished, test } from "vitest";
import { AFTER_A_RESTORE, MOVED, shownAfterARestore } from "../formats/changes";
import { MERCHANT, OWNER, readTables, SETTINGS } from "../formats/made-with";
import { readCsv, readPdf } from "../support/books";
import { call, callAction, mailTo, signIn, waitForMail } from "../support/client";
import { newDatabase } from "../support/databases";
import { installation } from "../support/installation";
import { stack } from "../support/org";
import { launch } from "../support/processes";

/** The main connections, the others, the owner's second step and the webhooks. */
const SECRETS = { 1: 3, 2: 10 };

function expectEveryRow(stored, opened, changesAfter: (table: string) => object[]) {
  for (const [name, storedRows] of Object.entries(stored)) {
    const changes = changesAfter(name);
    if (changes.some(({ ignored }) => ignored)) continue;
    let [home, wanted] = [name, storedRows];
    for (const { table = home, kept = () => true, reshape = (row) => row } of changes) {
      home = table;
      wanted = wanted.filter(kept).map(reshape);
    }
    const found = opened[home].filter((row) => !changes.some(({ isNew }) => isNew?.(row)));
    for (const row of wanted) {
      const candidates = row.id === undefined ? found : found.filter(({ id }) => id === row.id);
      expect(candidates, name).toContainEqual(expect.objectContaining(row));
    }
    if (name !== "_prisma_migrations") expect(found, name).toHaveLength(wanted.length);
  }
}

/** Net cents by organization, mode, day and fund, however the rows are folded. */
function totalsOf(rows) {
  const totals = new Map<string, number>();
  for (const { org_id, mode, day, fund_id, net_cents } of rows) {
    const key = `${org_id} ${mode} ${day} ${fund_id}`;
    totals.set(key, (totals.get(key) ?? 0) + net_cents);
  }
  return Object.fromEntries([...totals].filter(([, cents]) => cents !== 0));
}

async function emptyDatabase() {
  const DATABASE_URL = await newDatabase();
  const client = new pg.Client(DATABASE_URL);
  await client.connect();
  onTestFinished(() => client.end());
  return { DATABASE_URL, client };
}

const FORMATS = readdirSync("tests/formats").filter((name) => /^\d+$/.test(name));

describe.each(FORMATS)("format %s", (format) => {
  const read = (name: string) => gunzipSync(readFileSync(`tests/formats/${format}/${name}.gz`)).toString();
  const expected = JSON.parse(read("expected.json"));

  test.each(["database", "backup"])("as a %s has every row, secret and queued job", async (source) => {
    const { DATABASE_URL, client } = await emptyDatabase();
    // A backup is restored under other keys, as on a new server.
    const keys = source === "backup" && { ENCRYPTION_KEYS: stack.env.ENCRYPTION_KEYS };
    const site = await installation({ ...SETTINGS, ...keys, DATABASE_URL });
    if (source === "database") await client.query(`${read("database.sql")}; RESET ALL`);
    const opened = await (source === "backup"
      ? site.run("restore", `tests/formats/${format}/backup.gz`)
      : site.run("migrate"));
    expect(opened.stderr).toBe("");

    const tables = await readTables(client);
    const steps = [MOVED[format], source === "backup" ? AFTER_A_RESTORE : {}];
    expectEveryRow(expected.tables, tables, (name) => steps.flatMap((step) => step[name] ?? []));
    expect(totalsOf(tables.giving_totals)).toEqual(totalsOf(expected.tables.giving_totals));
    const uncounted = await client.query(`
      SELECT donor_id FROM donations WHERE status = 'succeeded' AND donor_id IS NOT NULL
      EXCEPT SELECT donor_id FROM stale_spans EXCEPT SELECT donor_id FROM donor_spans`);
    expect([tables.stale_spans.length > 0, uncounted.rows]).toEqual([true, []]);
    const jobs = (await client.query("SELECT key FROM graphile_worker.jobs")).rows.map(({ key }) => key);
    expect(jobs).toEqual(expect.arrayContaining(expected.jobs));

    expect((await site.run("check-books", "chapel", "--json")).json()).toEqual({ ok: true, differences: [] });

    // New columns go on the end.
    const lines = (await site.run("export", "chapel", "--status", "all")).stdout.split(/\r?\n/);
    expect(lines).toHaveLength(expected.csv.split(/\r?\n/).length);
    expected.csv.split(/\r?\n/).forEach((line, at) => expect(lines[at].slice(0, line.length)).toBe(line));

    await call(`${stack.urls.simulator}/control/merchants`, { body: MERCHANT });
    await client.query(
      "UPDATE organizations SET payment_gateway_config = jsonb_set(payment_gateway_config, '{baseUrl}', $1)",
      [JSON.stringify(stack.urls.proxy)],
    );
    const web = await launch(site.env, ["start", "--role", "web"], `${site.dir}.log`);
    onTestFinished(() => web.stop());
    const headers = { Authorization: `Bearer ${expected.key}` };
    for (const [route, list] of Object.entries(expected.lists)) {
      const { body } = await call(`${web.url}/api/v1${route}`, { method: "GET", headers });
      expect(body.data, route).toMatchObject(source === "backup" ? list.map(shownAfterARestore) : list);
    }
    const code = new TOTP({ secret: expected.totpSecret }).generate({ timestamp: Date.now() + 30_000 });
    const { cookie, error } = await signIn(web.url, OWNER.email, OWNER.password, { code });
    const settings = { orgId: "1", ...MERCHANT, password: "", baseUrl: stack.urls.proxy };
    expect([error, (await callAction(web.url, "testConnectionAction", settings, cookie)).ok]).toEqual([
      null,
      true,
    ]);
    expect((await site.run("keys", "rotate")).stdout).toContain(`Encrypted ${SECRETS[format]} secrets`);

    const worker = await launch(site.env, ["start", "--role", "worker"], `${site.dir}.log`, null);
    onTestFinished(() => worker.stop());
    await waitForMail(site.dir, "unthanked@example.org", /receipt/);
    expect(await mailTo(site.dir, "refunded@example.org")).toEqual([]);
  });
});

test("format 1's imports are listed, known again under today's reading, and can be undone", async () => {
  const { DATABASE_URL, client } = await emptyDatabase();
  await client.query(`${gunzipSync(readFileSync("tests/formats/1/database.sql.gz"))}; RESET ALL`);
  const site = await installation({ ...SETTINGS, DATABASE_URL });
  const json = async (...args: string[]) => (await site.run(...args, "--json")).json();
  const file = `${site.dir}.csv`;
  onTestFinished(() => rmSync(file));
  // Format 1 ignored the zone and the donor's id.
  const row = "2025-12-31 01:00,Núñez,李,1000.50,Roof,7\n";
  writeFileSync(file, `Date (UTC),First name,Last name,Amount,Fund,Donor ID\n${row}${row}`);
  expect(await json("import", "chapel", file, "--dry-run")).toMatchObject({
    imported: 1,
    skipped: 1,
    summary: { donors: { added: 0, matched: 1 } },
  });

  const imports = await json("imports", "chapel");
  expect(imports).toMatchObject([{ gifts: 1, totalCents: 100_050, createdBy: "the operator" }]);
  expect(await json("undo-import", "chapel", imports[0].id)).toEqual({
    removed: 1,
    donorsRemoved: 1,
    fundsRemoved: 1,
  });
  expect((await json("import", "chapel", file)).imported).toBe(2);
});

test("format 1's gifts of an earlier merchant stay whole, and say what they need until they have it", async () => {
  const { DATABASE_URL, client } = await emptyDatabase();
  const select = async (text: string) => (await client.query(text)).rows;
  await client.query(`${gunzipSync(readFileSync("tests/formats/1/database.sql.gz"))}; RESET ALL`);
  // Format 1 overwrote the credentials on a change of merchant. A config may also be a JSON string.
  await client.query(`
    UPDATE organizations SET payment_gateway_config = to_jsonb((payment_gateway_config || '{"merchantKey": 7002}')::text);
    INSERT INTO attention_items (org_id, kind, subject, summary) VALUES (1, 'only_at_gateway', '5001', 'A stray charge.')`);
  const totals = "SELECT sum(net_cents)::int AS cents, sum(gifts)::int AS gifts FROM giving_totals";
  const before = await select(totals);
  const site = await installation({ ...SETTINGS, DATABASE_URL });
  expect((await site.run("migrate", "--without-backup")).stderr).toBe("");

  const [earlier, main] = await select("SELECT * FROM connections ORDER BY merchant_key");
  expect([earlier, main, await select(totals)]).toMatchObject([
    { merchant_key: "7001", mode: "production", credentials: "missing", enabled: false, config: null },
    { merchant_key: "7002", mode: "production", is_main: true, config: null },
    before,
  ]);
  for (const table of [
    "donations WHERE merchant_key IS NOT NULL",
    "refunds",
    "recurring_gifts",
    "syntch_customers",
    "card_tokens",
  ])
    expect(await select(`SELECT DISTINCT connection_id FROM ${table}`), table).toEqual([
      { connection_id: earlier.id },
    ]);
  const subjects = async () =>
    (await select("SELECT subject FROM attention_items WHERE kind <> 'unknown_gift' ORDER BY kind")).map(
      ({ subject }) => subject,
    );
  expect(await subjects()).toEqual([earlier.id, `${main.id} 5001`]);

  const config = { ...MERCHANT, paymentMode: "production", baseUrl: stack.urls.proxy };
  writeFileSync(
    `${site.dir}.json`,
    JSON.stringify({ payment_gateway: "syntch", payment_gateway_config: config }),
  );
  expect((await site.run("org", "gateway", "chapel", "--file", `${site.dir}.json`)).code).toBe(0);
  expect([await select("SELECT id FROM connections WHERE is_main"), await subjects()]).toEqual([
    [{ id: earlier.id }],
    [`${main.id} 5001`],
  ]);
  expect((await site.run("keys", "rotate")).stdout).toContain("Encrypted 4 secrets");
});

test("format 1's donors, totals and mailed statements are as they were", async () => {
  const { DATABASE_URL, client } = await emptyDatabase();
  const select = async (text: string) => (await client.query(text)).rows;
  await client.query(`${gunzipSync(readFileSync("tests/formats/1/database.sql.gz"))}; RESET ALL`);
  const given = await select(`
    SELECT donor_id, left(gift_date, 4) AS year, sum(amount_cents - refunded_cents)::int AS cents FROM donations
    WHERE status = 'succeeded' AND mode = 'production' GROUP BY 1, 2 ORDER BY 2 DESC, 3`);
  const [{ year, donor_id: id }] = given;
  // As format 1 corrected a name, and mailed a statement.
  await client.query(`
    INSERT INTO audit_entries (org_id, actor, action, detail)
      SELECT org_id, 'a', 'Corrected a donor', trim(first_name || ' ' || last_name) FROM donors WHERE id = '${id}';
    UPDATE donors SET first_name = 'Corrected' WHERE id = '${id}';
    INSERT INTO statement_mailings VALUES (1, ${year}, '${id}') ON CONFLICT DO NOTHING`);
  const site = await installation({ ...SETTINGS, DATABASE_URL });
  expect((await site.run("migrate", "--without-backup")).stderr).toBe("");

  const print = (...more) =>
    site.run("statements", "chapel", "--year", year, "--out", `${site.dir}.pdf`, ...more);
  await print();
  const totals = [...(await readPdf(readFileSync(`${site.dir}.pdf`))).matchAll(/Total \$(\S+)/g)];
  expect(totals.map((match) => Number(match[1].replace(/\D/g, ""))).sort((a, b) => a - b)).toEqual(
    given.filter((row) => row.year === year).map(({ cents }) => cents),
  );
  expect((await print("--only", "changed")).stderr).toContain("no statement");
  const theirs = readCsv((await site.run("export", "chapel")).stdout).filter((row) => row["Donor ID"] === id);
  expect(new Set(theirs.map((row) => `${row["First Name"]}|${row["Name on Gift"]}`))).toEqual(
    new Set(["Corrected|"]),
  );
});

test("the upgrade corrects what format 2 counted wrongly, lists it, and carries on if it is cut off", async () => {
  const { DATABASE_URL, client } = await emptyDatabase();
  const select = async (text: string) => (await client.query(text)).rows;
  await client.query(`${gunzipSync(readFileSync("tests/formats/2/database.sql.gz"))}; RESET ALL`);
  // As format 2 left a dispute of $10 of $25, and a gift whose refund failed after its dispute was lost.
  await client.query(`
    UPDATE gift_events SET detail = replace(detail, 'back $25.00', 'back $10.00')
      WHERE donation_id = (SELECT id FROM donations WHERE dispute = 'open');
    UPDATE donations SET status = 'succeeded' WHERE dispute = 'lost';
    UPDATE refunds SET status = 'failed' WHERE amount_cents = 300;
    UPDATE donations SET refunded_cents = 0, allocations = NULL WHERE refunded_cents = 300;
    INSERT INTO audit_entries (org_id, actor, action, detail, created_at) VALUES (1, 'a', 'Exported the journal', '', '2999-01-01')`);
  const total = "SELECT sum(net_cents)::int AS cents FROM giving_totals";
  const [before] = await select(total);
  const site = await installation({ ...SETTINGS, DATABASE_URL });
  expect((await site.run("migrate", "--without-backup")).stdout).toMatch(
    /Posting gifts to the ledger: (\d+) of \1\n/,
  );

  const expectCorrected = async () => {
    expect(await select(total)).toEqual([{ cents: before.cents + 1500 - 2500 }]);
    expect(
      await select(
        "SELECT summary FROM attention_items WHERE kind = 'upgrade_corrected' ORDER BY summary LIKE '%failed%', summary",
      ),
    ).toEqual([
      { summary: expect.stringContaining("counted as $0.00. It now counts as $15.00") },
      { summary: expect.stringContaining("counted as $25.00. It now counts as $0.00") },
      { summary: expect.stringContaining("a refund of $3.00 that failed after its deposit") },
    ]);
  };
  await expectCorrected();
  // The exported entry had left the failed refund unmatched.
  const journal = readCsv((await site.run("export-journal", "chapel")).stdout);
  expect(journal.filter((line) => line["Journal No."].startsWith("ADJ"))).toMatchObject([
    { Debits: "3.00" },
    { Description: expect.stringContaining("not matched"), Credits: "3.00" },
  ]);

  await client.query(
    "INSERT INTO ledger_openings (last_gift_id) VALUES ('80000000-0000-0000-0000-000000000000')",
  );
  expect((await site.run("check-books", "chapel")).code).toBe(0);
  expect(await select("SELECT FROM ledger_openings")).toEqual([]);
  await expectCorrected();
});
