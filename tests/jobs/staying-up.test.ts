// Stopping under load, a database that goes away, and one behind a pooler.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import net from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { findPgBouncer } from "@/scripts/pgbouncer.mjs";
import { call, inParallel, MONTHLY, newDonor, newMerchant, waitForMail } from "../support/client";
import { newDatabase } from "../support/databases";
import { installation, runningSite } from "../support/installation";
import { stack } from "../support/org";
import { reservePort } from "../support/ports";
import { launch, until } from "../support/processes";
import { tempDir } from "../support/stack";

/** An installation that reaches a database of its own through `port`. */
async function behind(port: number) {
  const url = await newDatabase();
  const { NEXTAUTH_SECRET, ENCRYPTION_KEYS } = stack.env;
  const site = await installation({
    NEXTAUTH_SECRET,
    ENCRYPTION_KEYS,
    DATABASE_URL: url.replace(/:\d+\//, `:${port}/`),
  });
  return { site, databasePort: Number(new URL(url).port) };
}

test("after SIGTERM, busy keep-alive connections get no new gift in, and those in flight are finished", async () => {
  const { org, app, ...site } = await runningSite();
  const requests = await inParallel(160, 8, () => org.request());
  await org.merchant.control("settings", { latencyMs: 500 });
  const sales = async () => (await org.merchant.approved()).length;
  const crowd = inParallel(160, 8, (index) =>
    org.donate(requests[index]).then(
      ({ status }) => status,
      () => "cut off",
    ),
  );
  const stalled = net.connect(Number(site.env.PORT), "127.0.0.1").on("error", () => undefined);
  stalled.write("POST /api/payment/donate HTTP/1.1\r\nHost: localhost\r\nContent-Length: 99\r\n\r\n{");
  await until(async () => (await sales()) >= 16, "the crowd");

  const stopped = app.stop();
  await until(() => site.log().includes("Stopping"), "the signal to be heard");
  const before = await sales();
  const answered = (await crowd).filter((status) => status !== "cut off");
  expect((await sales()) - before).toBeLessThanOrEqual(8);
  expect([await stopped, answered]).toEqual([0, Array(await sales()).fill(200)]);
  expect((await site.run("export", "chapel")).stdout.match(/succeeded/g)).toHaveLength(await sales());
});

test("readers who hang up on their answers don't keep it from ending", async () => {
  const { app, ...site } = await runningSite();
  for (let count = 0; count < 30; count++) {
    const reply = await fetch(`${app.url}/api/payment/donate`, { method: "POST", body: "{}" });
    await reply.body.cancel();
  }
  // These leave before their answers begin, as a browser does that is closed while a page loads.
  const [script] = /\/_next\/static\/[^"]+\.js/.exec(await (await fetch(`${app.url}/login`)).text());
  for (const line of [`GET ${script}`, `HEAD ${script}`, `POST ${script}`, "GET /icon.svg", "GET /login"])
    for (let count = 0; count < 5; count++) {
      const socket = net.connect(Number(site.env.PORT), "127.0.0.1");
      await once(socket.resume().end(`${line} HTTP/1.1\r\nHost: localhost\r\n\r\n`), "close");
    }
  const ending = await Promise.race([app.stop(), sleep(20_000, "still running", { ref: false })]);
  await app.stop("SIGKILL");
  expect(ending).toBe(0);
});

test("so does the proxy end, with its connections busy", async () => {
  const site = await installation();
  const merchant = await newMerchant(stack.urls.simulator);
  await merchant.control("settings", { latencyMs: 200 });
  const env = { ...site.env, PROXY_SECRET: "s", SYNTCH_TARGET: `${stack.urls.simulator}/api` };
  const proxy = await launch(env, ["proxy"], `${site.dir}.log`, "/health");
  const options = {
    body: merchant.credentials,
    headers: { Accept: "application/json", "x-proxy-secret": "s" },
  };
  const crowd = inParallel(400, 4, () =>
    call(`${proxy.url}/Authenticate`, options).then(
      ({ status }) => status,
      () => "refused",
    ),
  );
  await until(async () => (await merchant.requests()).length > 8, "the crowd");
  expect([await proxy.stop(), new Set(await crowd)]).toEqual([0, new Set([200, "refused"])]);
});

test("a database outage, in the middle of jobs too, ends nothing, and the work goes on after it", async () => {
  const port = await reservePort();
  const { site, databasePort } = await behind(port);
  const sockets = new Set<net.Socket>();
  let isDown = false;
  const line = net.createServer((client) => {
    if (isDown) return void client.destroy();
    const server = net.connect(databasePort, "127.0.0.1");
    for (const [from, to] of [
      [client, server],
      [server, client],
    ])
      sockets.add(
        from
          .on("error", () => undefined)
          .on("close", () => to.destroy())
          .pipe(to),
      );
  });
  await once(line.listen(port, "127.0.0.1"), "listening");
  onTestFinished(() => void line.close());
  const org = await site.addOrg();
  const app = await site.start();

  // The lookup of a lost charge is a job that is still at the gateway when the database goes.
  await org.merchant.fault({ call: "sale", when: "after", action: "drop" });
  await org.merchant.control("settings", { latencyMs: 500 });
  const lost = await org.request();
  const lookups = async () =>
    (await org.merchant.requests("report")).filter(
      ({ body, path }) => body.InvoiceNumber ?? path.includes("InvoiceNumber"),
    ).length;
  await Promise.all([org.donate(lost), inParallel(6, 6, () => org.give())]);
  await until(lookups, "the lookup");
  isDown = true;
  sockets.forEach((socket) => socket.destroy());
  await sleep(2000);
  isDown = false;

  await waitForMail(site.dir, lost.donor.email, /receipt/);
  const donor = newDonor();
  expect((await org.give({ donor })).status).toBe(200);
  await waitForMail(site.dir, donor.email, /receipt/);
  expect([await app.stop(), /not handled|seppuku/.test(site.log())]).toEqual([0, false]);
});

test.skipIf(!findPgBouncer()).each(["transaction", "session"])(
  "it migrates, takes gifts, works and backs up through PgBouncer in %s mode",
  async (mode) => {
    const port = await reservePort();
    const { site, databasePort } = await behind(port);
    const dir = tempDir();
    chmodSync(dir, 0o755);
    writeFileSync(`${dir}/users`, '"almoner" "test"\n');
    const settings = {
      listen_addr: "127.0.0.1",
      listen_port: port,
      unix_socket_dir: "",
      auth_type: "scram-sha-256",
      auth_file: `${dir}/users`,
      pool_mode: mode,
    };
    writeFileSync(
      `${dir}/ini`,
      `[databases]\n* = host=127.0.0.1 port=${databasePort}\n[pgbouncer]\n${Object.entries(settings)
        .map((pair) => pair.join(" = "))
        .join("\n")}\n`,
    );
    const asUser = process.getuid() === 0 ? ["-u", "nobody"] : [];
    const pooler = spawn(findPgBouncer(), [...asUser, `${dir}/ini`], { stdio: "ignore" });
    onTestFinished(() => (pooler.kill("SIGKILL"), rmSync(dir, { recursive: true })));
    await until(() => once(net.connect(port, "127.0.0.1").unref(), "connect"), "PgBouncer");

    const migrations = await inParallel(3, 3, () => site.run("migrate", "--json"));
    expect(migrations.map(({ stderr }) => stderr)).toEqual(["", "", ""]);
    expect(migrations.filter((result) => result.json().applied.length > 0)).toHaveLength(1);
    const org = await site.addOrg();
    const app = await site.start();
    const donor = newDonor();
    const answers = await inParallel(20, 10, (index) =>
      org.give({ ...MONTHLY, donor: index ? newDonor() : donor }),
    );
    expect(answers.map(({ body }) => body.recurringStatus)).toEqual(Array(20).fill("active"));
    await waitForMail(site.dir, donor.email, /receipt/);
    expect([(await site.run("backup", `${dir}/backup`)).code, await app.stop()]).toEqual([0, 0]);
    expect(readFileSync(`${site.dir}.log`, "utf8")).not.toMatch(/prepared statement/);
  },
);
