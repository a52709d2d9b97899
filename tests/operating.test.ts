// Installations of their own, on the embedded database, run through the command as an operator would.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { simpleParser } from "mailparser";
import { SMTPServer } from "smtp-server";
import { afterAll, describe, expect, test } from "vitest";
import { runningCluster } from "@/lib/platform/embedded/cluster";
import { SETTING_NAMES } from "@/lib/platform/env";
import { freePort } from "@/lib/platform/free-port";
import {
  call,
  cardNumber,
  donorClient,
  inParallel,
  MONTHLY,
  newDonor,
  newMerchant,
  signIn,
} from "./support/client";
import { cli, stack } from "./support/org";
import { almoner, launch, until } from "./support/processes";
import { tempDir } from "./support/stack";

const root = tempDir();
const running = [];
let count = 0;
afterAll(async () => {
  await Promise.all(running.map((app) => app.stop()));
  rmSync(root, { recursive: true });
});

async function installation(more = {}) {
  const dir = `${root}/data-${count++}`;
  const { SyntchProxySecret, SYNTCH_ALLOWED_ORIGINS } = stack.env;
  const env = {
    ALMONER_DATA_DIR: dir,
    HOST: "127.0.0.1",
    PORT: String(await freePort()),
    SYNTCH_PROXY_SECRET: SyntchProxySecret,
    SYNTCH_ALLOWED_ORIGINS,
    ...more,
  };
  const run = (...args: string[]) => almoner(env, args);
  return {
    env,
    dir,
    run,
    async start(command = "start", extra = {}) {
      running.push(await launch({ ...env, ...extra }, [command], `${dir}.log`));
      return running.at(-1);
    },
    async addOrg() {
      const merchant = await newMerchant(stack.urls.simulator);
      const created = (
        await run(
          "org",
          "create",
          "--name",
          "Chapel",
          "--slug",
          "chapel",
          "--admin-email",
          "a@example.org",
          "--json",
        )
      ).json();
      const config = {
        ...merchant.credentials,
        merchantKey: Number(merchant.credentials.merchantKey),
        isSandbox: "false",
        baseUrl: stack.urls.proxy,
        proxySecret: "never saved",
      };
      writeFileSync(
        `${dir}.json`,
        `\uFEFF${JSON.stringify({ payment_gateway: "syntch", payment_gateway_config: JSON.stringify(config) })}`,
      );
      expect((await run("org", "gateway", "chapel", "--file", `${dir}.json`, "--json")).json()).toMatchObject(
        { mode: "production", routing: "proxied" },
      );
      return { merchant, created, ...donorClient(`http://localhost:${env.PORT}`, created.id) };
    },
  };
}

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
  const site = await installation({ APP_URL: "https://give.example.org" });
  const org = await site.addOrg();
  const app = await site.start();
  await inParallel(30, 1, (index) => org.give({ card: cardNumber(index, "400099") }));
  expect(await org.merchant.requests("sale")).toHaveLength(15);
  expect([
    org.created.setupUrl,
    (await fetch(`${app.url}/login`)).headers.get("strict-transport-security"),
  ]).toEqual([expect.stringMatching(/^https:\/\/give.example.org\/setup\//), "max-age=31536000"]);
  await app.stop();
});

test("a mail server that is down delays the receipt and never the gift", async () => {
  const port = await freePort();
  const site = await installation({
    SMTP_URL: `smtp://mailer:p%40ss@127.0.0.1:${port}`,
    MAIL_FROM: "gifts@example.org",
  });
  const org = await site.addOrg();
  const app = await site.start();
  const donor = { ...newDonor(), firstName: "Núñez\r\nBcc: x@example.org" };
  expect((await org.give({ donor })).status).toBe(200);
  await until(
    () => readFileSync(`${site.dir}.log`, "utf8").includes("ECONNREFUSED"),
    "the first try to fail",
  );

  const received = [];
  const smtp = new SMTPServer({
    allowInsecureAuth: true,
    disabledCommands: ["STARTTLS"],
    disableReverseLookup: true,
    onAuth: ({ password }, _, done) => done(password === "p@ss" ? null : new Error("No"), { user: "mailer" }),
    onData: (stream, { envelope }, done) =>
      void simpleParser(stream).then(
        (message) => (received.push({ message, to: envelope.rcptTo.map(({ address }) => address) }), done()),
      ),
  });
  smtp.listen(port, "127.0.0.1");
  await expect
    .poll(() => received)
    .toMatchObject([
      {
        to: [donor.email],
        message: {
          subject: "Your receipt from Chapel",
          text: expect.stringContaining("Núñez"),
          from: { value: [{ name: "Chapel", address: "gifts@example.org" }] },
        },
      },
    ]);
  await app.stop();
  smtp.close();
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
