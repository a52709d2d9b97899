// An installation says when it is broken, though the part that would usually say so is what broke.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { mailTo, waitForMail } from "../support/client";
import { stack } from "../support/org";
import { almoner, until } from "../support/processes";
import {
  connect,
  emptySite,
  kindsIn,
  OWNER_EMAIL,
  siteWithMonthlyGift,
} from "../support/installation-probes";

const ALERT = /needs attention/;

/** An alert waits half a minute, in case the problem is only a restart. */
const hasLasted = (site, kind: string) =>
  site.select(
    `INSERT INTO alerts (kind, since) VALUES ($1, now() - interval '5 minutes') ON CONFLICT (kind) DO UPDATE SET since = excluded.since`,
    [kind],
  );

test("with no worker, the status, the dashboard, the metrics, the doctor and one mail say so, until one runs", async () => {
  const site = await siteWithMonthlyGift();
  await site.makeOverdue(site.gift.id);
  const owner = await site.org.owner();
  expect(await site.status()).toEqual({ status: 503, ok: false, problems: ["worker"] });
  const overview = await owner.read("/dashboard");
  expect(overview).toContain("Background work has stopped");
  expect(overview).not.toContain("Nothing needs you");
  expect(await owner.read("/dashboard/settings/server")).toContain("No worker has ever run");
  expect(await site.metrics()).toContain('almoner_problems{kind="worker"} 1');
  const doctor = await site.run("doctor", "--json");
  expect([doctor.code, doctor.json()]).toEqual([
    1,
    { ok: false, problems: [{ kind: "worker", summary: expect.stringContaining("almoner start") }] },
  ]);
  expect((await fetch(`${site.web.url}/api/health`)).status).toBe(200);

  await site.web.stop();
  await hasLasted(site, "worker");
  await Promise.all([site.startWeb(), site.startWeb({ PORT: (await emptySite()).env.PORT })]);
  expect((await waitForMail(site.dir, OWNER_EMAIL, ALERT)).text).toContain("renewals are not charged");

  await site.startWorker();
  await expect.poll(site.status).toEqual({ status: 200, ok: true, problems: [] });
  await expect.poll(async () => (await site.org.merchant.approved()).length).toBe(2);
  expect(await owner.read("/dashboard")).not.toContain("Background work");
  expect(await site.run("doctor")).toMatchObject({ code: 0, stdout: expect.stringMatching(/^All is well/) });
  expect((await mailTo(site.dir, OWNER_EMAIL)).filter(({ subject }) => ALERT.test(subject))).toHaveLength(1);
});

test.each([
  [
    "was last seen long ago",
    "UPDATE installation SET worker_seen_at = now() - interval '7 days'",
    /7 days ago/,
  ],
  [
    "runs, but leaves jobs waiting",
    `UPDATE installation SET worker_seen_at = now();
     SELECT graphile_worker.add_job('send-mail', run_at => now() - interval '1 hour')`,
    /1 job fell due/,
  ],
  [
    "runs, but a scheduled task keeps failing",
    `UPDATE installation SET worker_seen_at = now();
     INSERT INTO scheduled_tasks VALUES ('queue-due-renewals', 0, now() - interval '1 hour')`,
    /keeps failing \(queue-due-renewals\)/,
  ],
])("the doctor names a worker that %s", async (_, statement, summary) => {
  const site = await emptySite();
  await site.migrate();
  await site.select(statement);
  expect((await site.run("doctor", "--json")).json().problems).toEqual([
    { kind: "worker", summary: expect.stringMatching(summary) },
  ]);
});

test("a database that can be read but stores nothing, as on a full disk, is reported everywhere", async () => {
  const site = await siteWithMonthlyGift({ ALERT_EMAIL: "host@example.org" });
  const owner = await site.org.owner();
  const name = new URL(site.env.DATABASE_URL).pathname.slice(1);
  const admin = await connect(stack.env.DATABASE_URL);
  await admin.query(`ALTER DATABASE ${name} SET default_transaction_read_only = on`);
  await admin.query("SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = $1", [
    name,
  ]);
  await admin.end();

  expect((await site.org.tokenize()).status).toBe(503);
  await expect.poll(async () => (await site.status()).problems).toContain("database");
  expect(await owner.read("/dashboard")).toContain("no gifts can be taken");
  expect(await site.metrics()).toContain('almoner_problems{kind="database"} 1');
  expect((await site.run("doctor")).stdout).toContain("can't store anything");
  await until(() => site.log().includes('"problem":"database"'), "the log to say so");
});

test("the doctor says why an installation can't be opened, and creates nothing", async () => {
  const site = await emptySite();
  const dead = stack.urls.dead.replace("http://", "postgresql://me:hunter2@");
  const examine = async (more) => kindsIn(await site.runWith(more, "doctor", "--json"));
  expect(await examine({})).toEqual(["database"]);
  expect(await examine({ DATABASE_URL: dead })).toEqual(["database"]);
  expect(await examine({ ENCRYPTION_KEYS: "" })).toEqual(["keys"]);
  expect(await examine({ BACKUP_KEEP: "none" })).toEqual(["settings"]);
  expect(await examine({ DATABASE_URL: "" })).toEqual(["database", "worker"]);
  expect(await site.select("SELECT FROM pg_tables WHERE schemaname = 'public'")).toEqual([]);
  expect(() => readFileSync(`${site.dir}/secrets.json`)).toThrow(/ENOENT/);
});

test("--version prints the package's", async () => {
  const { version } = JSON.parse(readFileSync("package.json", "utf8"));
  expect((await almoner({}, ["--version"])).stdout).toBe(`${version}\n`);
});
