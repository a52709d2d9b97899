// Has a released commit store some of everything, and keeps its database, its backup and what it said of them.
// See docs/testing.md. Usage: tsx tests/formats/make.ts FORMAT BUILT_CHECKOUT URL_OF_AN_EMPTY_DATABASE
import { execFileSync } from "node:child_process";
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { gzipSync } from "node:zlib";
import { TOTP } from "otpauth";
import pg from "pg";
import { freePort } from "@/lib/platform/free-port";
import { createSimulator } from "@/simulator/syntch/server";
import { API_LISTS, MERCHANT, OWNER, readTables, SETTINGS } from "./shared";

const [format, checkout, DATABASE_URL] = process.argv.slice(2);
const out = path.resolve("tests/formats", format);
mkdirSync(out, { recursive: true });
// The helpers run the command of the folder that they are loaded in.
process.chdir(checkout);
const { call, callAction, CARDS, donorClient, MONTHLY, signIn } = await import("../support/client");
const { almoner, launch, until } = await import("../support/processes");
const { serve, tempDir } = await import("../support/stack");

const [simulator, dir, port] = [await serve(createSimulator()), tempDir(), await freePort()];
const url = `http://localhost:${port}`;
const env = {
  ...{ ...SETTINGS, DATABASE_URL, ALMONER_DATA_DIR: dir, HOST: "127.0.0.1", PORT: String(port) },
  ...{
    SYNTCH_ALLOWED_ORIGINS: simulator.url,
    WEBHOOK_ALLOWED_ORIGINS: simulator.url,
    SyntchProxySecret: "unused",
  },
};
async function run(...args: string[]) {
  const result = await almoner(env, args);
  if (result.code !== 0) throw new Error(result.stderr);
  return result;
}
const control = (name: string, body: object) => call(`${simulator.url}/control/${name}`, { body });
const fileOf = (name: string, text: string) => (
  writeFileSync(path.join(dir, name), text),
  path.join(dir, name)
);
const database = new pg.Client(DATABASE_URL);
await database.connect();

await control("merchants", MERCHANT);
await control("settings", { periodWords: "accept", allowDuplicates: true });
const org = (
  await run(
    "org",
    "create",
    "--name",
    "Format Chapel",
    "--slug",
    "chapel",
    "--admin-email",
    OWNER.email,
    "--json",
  )
).json();
const config = { ...MERCHANT, paymentMode: "production", baseUrl: `${simulator.url}/api` };
await run(
  "org",
  "gateway",
  "chapel",
  "--file",
  fileOf("gateway", JSON.stringify({ payment_gateway: "syntch", payment_gateway_config: config })),
);
await run(
  "import",
  "chapel",
  fileOf("gifts.csv", "Date,First name,Last name,Amount,Fund\n2025-12-31,Núñez,李,1000.50,Roof\n"),
);
const { key } = (await run("api-key", "create", "chapel", "--json")).json();
const api = (method: string, route: string, body?: object) =>
  call(`${url}/api/v1${route}`, {
    method,
    body,
    headers: { Authorization: `Bearer ${key}`, "Idempotency-Key": route },
  });

const web = await launch(env, ["start", "--role", "web"], `${dir}/log`);
const worker = await launch(env, ["start", "--role", "worker"], `${dir}/log`, null);
await callAction(url, "followLinkAction", {
  token: org.setupUrl.split("/").at(-1),
  password: OWNER.password,
});
const { cookie } = await signIn(url, OWNER.email, OWNER.password);
async function act(name: string, input = {}) {
  const result = await callAction(url, name, { orgId: org.id, ...input }, cookie);
  if (!result.ok) throw new Error(`${name}: ${result.message}`);
}
await act("beginTwoStepAction");
const account = await call(`${url}/dashboard/account`, { method: "GET", headers: { Cookie: cookie } });
const [, totpSecret] = /<code>([A-Z2-7]+)<\/code>/.exec(account.text);
await act("confirmTwoStepAction", {
  code: new TOTP({ secret: totpSecret }).generate(),
  currentPassword: OWNER.password,
});
await act("inviteAction", { email: "treasurer@example.org", role: "finance" });

const donors = donorClient(url, org.id);
const give = async (name: string, more = {}) =>
  (
    await donors.give({
      donor: { firstName: name, lastName: "Example", email: `${name}@example.org` },
      ...more,
    })
  ).body;
await api("POST", `/donations/${(await give("refunded")).donationId}/refunds`, { amountCents: 500 });
await give("declined", { card: CARDS.noFunds });
await give("failing", { ...MONTHLY, card: CARDS.renewalsFail });
const ids = {};
for (const name of ["active", "paused", "cancelled", "cancelling", "changing"])
  ids[name] = (await give(name, MONTHLY)).recurringGiftId;
await control("clock", { days: 33 });
await run("reconcile");
await act("changeAction", { id: ids.paused, kind: "pause" });
await act("cancelAction", { id: ids.cancelled });
await until(
  async () =>
    (await database.query("SELECT FROM graphile_worker.jobs WHERE task_identifier = 'send-mail'"))
      .rowCount === 0,
  "the mail",
);
await worker.stop();

// With no worker, all that follows is left unfinished, and its jobs stay queued.
await act("addWebhookAction", { url: `${simulator.url}/hook` });
await give("unthanked");
for (const name of ["createContract", "deleteContract", "patchContract"])
  await control("faults", { call: name, times: 1000 });
await give("pending", MONTHLY);
await act("cancelAction", { id: ids.cancelling });
await act("changeAction", { id: ids.changing, kind: "amount", amount: "40" });
await control("faults", { call: "sale", when: "after" });
await give("unknown");
await control("faults", { call: "report", status: 403, times: 1000 });
await almoner(env, ["reconcile"]);

const lists = {};
for (const route of API_LISTS) lists[route] = (await api("GET", route)).body.data;
const csv = (await run("export", "chapel", "--status", "all")).stdout;
await web.stop();
await run("backup", `${out}/backup.gz`);
const dump = execFileSync("pg_dump", ["--inserts", "--no-owner", "--no-privileges", DATABASE_URL], {
  encoding: "utf8",
});
writeFileSync(`${out}/database.sql.gz`, gzipSync(dump.replace(/^(\\|--).*\n/gm, "")));
const tables = await readTables(database);
const jobs = (await database.query("SELECT key FROM graphile_worker.jobs WHERE flags IS NOT NULL")).rows.map(
  (job) => job.key,
);
writeFileSync(
  `${out}/expected.json.gz`,
  gzipSync(JSON.stringify({ key, totpSecret, csv, lists, tables, jobs })),
);
await database.end();
simulator.close();
rmSync(dir, { recursive: true });
