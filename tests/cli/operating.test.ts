import { spawnSync } from "node:child_process";
import {
  chmodSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { describe, expect, onTestFinished, test } from "vitest";
import { databaseOwner, usableBinaries } from "@/lib/platform/embedded/binaries";
import { runningCluster } from "@/lib/platform/embedded/cluster";
import { call, cardNumber, donorClient, inParallel, MONTHLY, newDonor, signIn } from "../support/client";
import { installation, root, runningSite } from "../support/installation";
import { cli, stack } from "../support/org";
import { almoner, until } from "../support/processes";
import { SETTING_NAMES } from "../support/settings";

describe("the command", () => {
  test.each([
    [{ PORT: "eighty" }, /^PORT must be/],
    [{ SYNTCH_TIMEOUT_MS: "-1" }, /^SYNTCH_TIMEOUT_MS/],
    [{ ENCRYPTION_KEYS: "k:short" }, /^ENCRYPTION_KEYS/],
    [{ APP_URL: "example.org" }, /^APP_URL/],
    [{ NEXTAUTH_SECRET: "" }, /^NEXTAUTH_SECRET is required/],
    [{ ENCRYPTION_KEYS: "" }, /^ENCRYPTION_KEYS is required/],
    [{}, /^Port \d+ is in use/],
    [
      { DATABASE_URL: stack.urls.dead.replace("http://", "postgresql://me:hunter2@") },
      /DATABASE_URL can't be used(?!.*hunter2)/,
    ],
  ])("start with %j fails in one line that names the cause", async (change, cause) => {
    const { code, stderr } = await almoner({ ...stack.env, ...change }, ["start", "--role", "web"]);
    expect([code, stderr.trim().split("\n")]).toEqual([1, [expect.stringMatching(cause)]]);
  });

  test.each([
    [["export", "nobody"], /no such organization/],
    [["import", "x", "missing.csv"], /no file/],
    [["org", "gateway", "x", "--file", ".gitignore"], /not valid JSON/],
    [["org", "create", "--name", "A", "--slug", "Bad Slug", "--admin-email", "a@example.org"], /slug/],
    [["nonsense"], /unknown command/],
  ])("%j fails in one line", async (args, cause) => {
    const { code, stdout, stderr } = await cli(...args);
    expect([code, stdout, stderr.trim().split("\n")]).toEqual([1, "", [expect.stringMatching(cause)]]);
  });

  test("every setting is in .env.example and the docs", () => {
    for (const file of [".env.example", "docs/settings.md"])
      expect(SETTING_NAMES.filter((name) => !readFileSync(file, "utf8").includes(name))).toEqual([]);
  });

  test("the migrations make the schema that Prisma's describes", () => {
    const diff = spawnSync(
      "npx",
      [
        "prisma",
        "migrate",
        "diff",
        "--from-config-datasource",
        "--to-schema",
        "prisma/schema.prisma",
        "--exit-code",
      ],
      { env: { ...process.env, CHECKPOINT_DISABLE: "1" }, encoding: "utf8" },
    );
    expect([diff.stdout.trim(), diff.status]).toEqual(["No difference detected.", 0]);
  });
});

test("commands that start together create the database and migrate it once, and the last one stops it", async () => {
  const { run, dir } = await installation();
  const results = await inParallel(3, 3, () => run("migrate", "--json"));
  expect([
    results.filter((result) => result.json().applied.length > 0).length,
    runningCluster(dir),
    statSync(root).mode & 0o777,
  ]).toEqual([1, null, 0o700]);
});

test("SIGTERM lets a charge finish, also when its donor has hung up, and leaves no process", async () => {
  const site = await installation();
  const org = await site.addOrg();
  const app = await site.start();
  const [waiting, gone] = [await org.request(), await org.request()];
  await org.merchant.control("settings", { latencyMs: 1000 });
  const answer = org.donate(waiting);
  await until(async () => (await org.merchant.requests("sale")).length === 1, "the first sale");
  await org.merchant.control("settings", { latencyMs: 2500 });
  await fetch(`${app.url}/api/payment/donate`, {
    method: "POST",
    body: JSON.stringify(gone),
    signal: AbortSignal.timeout(500),
  }).catch(() => undefined);
  expect([await app.stop(), (await answer).status, runningCluster(site.dir)]).toEqual([0, 200, null]);
  expect((await site.run("export", "chapel")).stdout.match(/succeeded/g)).toHaveLength(2);
});

test("with no trusted proxy a client can't choose its address, and HTTPS brings HSTS", async () => {
  const { org, app, run } = await runningSite({ APP_URL: "https://give.example.org" });
  await inParallel(30, 1, (index) => org.give({ card: cardNumber(index, "400099") }));
  expect(await org.merchant.requests("sale")).toHaveLength(15);
  expect([
    (await run("org", "invite", "chapel", "--email", "b@example.org", "--json")).json().setupUrl,
    (await fetch(`${app.url}/login`)).headers.get("strict-transport-security"),
  ]).toEqual([expect.stringMatching(/^https:\/\/give.example.org\/setup\//), "max-age=31536000"]);
});

test("keys rotate under a running server, and a backup restored elsewhere exports the same and still signs in to Syntch", async () => {
  const site = await installation({ BACKUP_PASSPHRASE: "a backup passphrase" });
  const org = await site.addOrg();
  const app = await site.start();
  await org.give({ ...MONTHLY, donor: { ...newDonor(), firstName: '李 "x" \\' } });
  expect((await site.run("keys", "rotate")).stdout).toContain("Encrypted 1 secret");
  expect((await org.give()).status).toBe(200);
  const secrets = JSON.parse(readFileSync(`${site.dir}/secrets.json`, "utf8"));
  const [newKey, oldKey] = secrets.ENCRYPTION_KEYS.split(",");
  const reconcileWith = async (ENCRYPTION_KEYS) =>
    (await almoner({ ...site.env, ENCRYPTION_KEYS }, ["reconcile"])).code;
  expect([await reconcileWith(newKey), await reconcileWith(oldKey)]).toEqual([0, 1]);

  const file = `${root}/almoner.backup`;
  await site.run("backup", file);
  await app.stop();
  const target = await installation({ PORT: site.env.PORT });
  writeFileSync(`${file}.cut`, readFileSync(file).subarray(0, -200));
  const restore = (BACKUP_PASSPHRASE, from = file) =>
    almoner({ ...target.env, BACKUP_PASSPHRASE }, ["restore", from]);
  expect((await restore("")).stderr).toMatch(/BACKUP_PASSPHRASE.*Nothing was restored/);
  expect((await restore("not the passphrase")).stderr).toMatch(/not the one/);
  expect((await restore(site.env.BACKUP_PASSPHRASE, `${file}.cut`)).stderr).toMatch(/damaged/);
  expect((await restore(site.env.BACKUP_PASSPHRASE)).code).toBe(0);
  expect((await restore(site.env.BACKUP_PASSPHRASE)).stderr).toMatch(/already has data/);

  const { stdout } = await site.run("export", "chapel");
  expect([stdout.match(/succeeded/g).length, (await target.run("export", "chapel")).stdout]).toEqual([
    2,
    stdout,
  ]);
  const restored = await target.start();
  expect((await org.give()).status).toBe(200);
  expect(
    (
      await target.run(
        "org",
        "create",
        "--name",
        "B",
        "--slug",
        "b",
        "--admin-email",
        "b@example.org",
        "--json",
      )
    ).json().id,
  ).toBe("2");
  await restored.stop();
});

test("after a restore, what was given since the backup is adopted or listed", async () => {
  const site = await installation({ BACKUP_PASSPHRASE: "a backup passphrase" });
  const org = await site.addOrg();
  await site.run("backup", `${root}/early.backup`);
  const app = await site.start();
  const donor = newDonor();
  await org.give({ ...MONTHLY, amount: "31", donor });
  await app.stop();
  await org.merchant.control("clock", { months: 2, days: 2 });

  const target = await installation({ BACKUP_PASSPHRASE: "a backup passphrase" });
  await target.run("restore", `${root}/early.backup`);
  // The first gift, whose donor the report doesn't name, its deposit, and the adopted contract.
  expect((await target.run("reconcile")).stdout).toContain("3 needing attention");
  const rows = (await target.run("export", "chapel")).stdout
    .split("\n")
    .filter((row) => row.includes(donor.email));
  expect(rows).toEqual(Array(2).fill(expect.stringContaining("31.00")));
  expect((await org.merchant.ledger()).contracts).toHaveLength(1);
});

test("a data folder of another PostgreSQL major is left alone, with a way forward", async () => {
  const { run, dir } = await installation();
  await run("migrate");
  writeFileSync(`${dir}/postgres/data/PG_VERSION`, "17\n");
  expect(await run("migrate")).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/PostgreSQL 17.*PostgreSQL 18.*almoner backup/),
  });
});

test("the system's PostgreSQL is preferred, unless of another major, and opens the same data", async () => {
  const site = await installation({ PATH: "/usr/bin:/bin" });
  await site.addOrg();
  const real = usableBinaries(databaseOwner(root));
  const system = mkdtempSync("/tmp/almoner-system-");
  onTestFinished(() => [system, real.copy].forEach((dir) => dir && rmSync(dir, { recursive: true })));
  chmodSync(system, 0o755);
  for (const name of ["postgres", "initdb"])
    for (const [major, script] of [
      [17, `echo "${name} (PostgreSQL) 17.2"`],
      [18, `echo "the system's ${name}" >&2; exec ${real.folder}/${name} "$@"`],
    ]) {
      mkdirSync(`${system}/${major}`, { recursive: true });
      writeFileSync(`${system}/${major}/${name}`, `#!/bin/sh\n${script}\n`, { mode: 0o755 });
    }
  const env = { ...site.env, PATH: `${system}/17:${system}/18:/usr/bin:/bin` };
  expect(await almoner(env, ["api-key", "create", "chapel"])).toMatchObject({ code: 0 });
  expect(readFileSync(`${site.dir}/postgres.log`, "utf8")).toContain("the system's postgres");
});

test("behind a host's own address header, each client has its own limit, whatever else it claims", async () => {
  const { org, app } = await runningSite({ CLIENT_ADDRESS_HEADER: "X-Real-IP" });
  const from = (address) => donorClient(app.url, org.orgId, { "X-Real-IP": address });
  await inParallel(20, 1, (index) => from("192.0.2.1").give({ card: cardNumber(index, "400099") }));
  expect([(await org.merchant.requests("sale")).length, (await from("192.0.2.2").give()).status]).toEqual([
    15, 200,
  ]);
});

test("Railway's file gives both services time to finish their charges, and names only settings that exist", () => {
  const text = readFileSync(".railway/railway.ts", "utf8");
  const known = [
    ...SETTING_NAMES,
    "PROXY_SECRET",
    "SYNTCH_TARGET",
    "RAILWAY_DEPLOYMENT_DRAINING_SECONDS",
    "RAILWAY_RUN_UID",
  ];
  expect(text.match(/[A-Z]+(_[A-Z]+)+(?=:)/g).filter((name) => !known.includes(name))).toEqual([]);
  expect(text.match(/DRAINING_SECONDS: "\d{2,}"/g)).toHaveLength(2);
});

test("the demo takes gifts, keeps its data apart and across runs, and leaves no process", async () => {
  const site = await installation({ SYNTCH_ALLOWED_ORIGINS: "", DATABASE_URL: stack.env.DATABASE_URL });
  const first = await site.start("demo");
  const { body } = await donorClient(first.url, 1).give(MONTHLY);
  expect([
    body.status,
    await first.stop("SIGINT"),
    runningCluster(`${site.dir}/demo`),
    existsSync(`${site.dir}/postgres`),
  ]).toEqual(["succeeded", 0, null, false]);

  const second = await site.start("demo");
  const { cookie } = await signIn(
    second.url,
    "admin@example.org",
    /Password +(\w+)/.exec(readFileSync(`${site.dir}.log`, "utf8"))[1],
  );
  expect((await almoner({ ALMONER_DATA_DIR: `${site.dir}/demo` }, ["reconcile"])).stdout).toContain(
    "0 still unconfirmed, 1 needing attention",
  );
  expect(
    (
      await call(`${second.url}/dashboard/recurring?status=active`, {
        method: "GET",
        headers: { Cookie: cookie },
      })
    ).text,
  ).toContain(body.recurringGiftId);
  await second.stop();
});
