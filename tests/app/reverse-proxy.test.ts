import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { Agent, request } from "undici";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { progressResponse } from "@/app/_edge/http";
import { readActionFailure } from "@/components/ui/read-refusal";
import { UPLOAD_MB } from "@/lib/input/upload-limits";
import { findNginx } from "@/scripts/nginx.mjs";
import { call, cardBody, cardNumber, newAddress } from "../support/client";
import { newOrg, stack } from "../support/org";
import { reservePort } from "../support/ports";
import { launch, until } from "../support/processes";
import { tempDir } from "../support/stack";

const dir = tempDir();
let web;
let site: string;
beforeAll(async () => {
  site = `https://localhost:${await reservePort()}`;
  const env = { ...stack.env, APP_URL: site, PORT: String(await reservePort()), SHORT_LIVED: "1" };
  web = await launch(env, ["start", "--role", "web"], `${dir}/app.log`);
});
afterAll(async () => {
  await web.stop();
  rmSync(dir, { recursive: true });
});

/** The shipped file, with only its ports, its certificate and its logs moved. */
async function startNginx() {
  const newCertificate = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=localhost
    -keyout privkey.pem -out fullchain.pem`;
  execFileSync("openssl", newCertificate.split(/\s+/), { cwd: dir, stdio: "ignore" });
  const shipped = readFileSync("deploy/nginx.conf", "utf8")
    .replace("127.0.0.1:3000", `127.0.0.1:${new URL(web.url).port}`)
    .replace("listen 80", `listen 127.0.0.1:${await reservePort()}`)
    .replace("listen 443", `listen 127.0.0.1:${new URL(site).port}`)
    .replace(/listen \[::\].*/g, "")
    .replace(/\/etc\/letsencrypt\/live\/give.example.org|\/var\/log\/nginx/g, dir);
  const folders = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map(
    (name) => `${name}_temp_path ${dir}/${name};`,
  );
  writeFileSync(
    `${dir}/nginx.conf`,
    `daemon off; master_process off; pid ${dir}/pid; events {} http { ${folders.join(" ")}\n${shipped} }`,
  );
  return spawn(findNginx(), ["-c", `${dir}/nginx.conf`, "-e", "stderr"], { stdio: "inherit" });
}

test("a proxy that sets no address is warned of once, and a monitor that comes directly is not", async () => {
  const warnings = () => readFileSync(`${dir}/app.log`, "utf8").match(/does not set x-forwarded-for/g) ?? [];
  await fetch(`${web.url}/api/health`);
  await call(`${web.url}/api/payment/donate`, { headers: { Origin: site } });
  expect(warnings()).toHaveLength(0);
  for (let count = 0; count < 2; count++)
    await fetch(`${web.url}/api/payment/donate`, { method: "POST", headers: { Origin: site } });
  await expect.poll(warnings).toHaveLength(1);
});

if (!findNginx()) console.warn("nginx is not installed, so deploy/nginx.conf is not tested.");

describe.skipIf(!findNginx())("behind nginx with the shipped configuration", () => {
  let nginx;
  let dispatcher: Agent;
  async function send(path: string, options = {}) {
    const { statusCode, headers, body } = await request(site.replace("localhost", "127.0.0.1") + path, {
      dispatcher,
      ...options,
    });
    return { status: statusCode, type: headers["content-type"], text: await body.text() };
  }
  beforeAll(async () => {
    nginx = await startNginx();
    dispatcher = new Agent({
      connect: { ca: readFileSync(`${dir}/fullchain.pem`), servername: "localhost" },
    });
    await until(() => send("/icon.svg"), "nginx");
    // From here on, whatever nginx tries to write to a temporary file fails.
    for (const name of ["client_body", "proxy"]) rmSync(`${dir}/${name}`, { recursive: true });
  });
  afterAll(async () => {
    await dispatcher.destroy();
    nginx.kill();
    await once(nginx, "exit");
  });

  test("a card tester who names a new address each time is still stopped", async () => {
    const org = await newOrg();
    const post = (route: string, body: object) =>
      send(`/payment/${route}`, {
        method: "POST",
        headers: { "X-Forwarded-For": newAddress() },
        body: JSON.stringify(body),
      });
    const statuses = [];
    for (let serial = 0; serial < 16; serial++) {
      const tokenized = await post("syntch-tokenize", cardBody(org.id, cardNumber(serial, "400099")));
      const { token } = JSON.parse(tokenized.text);
      const donor = { firstName: "Card", lastName: "Tester", email: `${serial}.${org.slug}@example.org` };
      const gift = { orgId: String(org.id), token, amount: "5", idempotencyKey: `try-${serial}`, donor };
      statuses.push(token ? (await post("donate", gift)).status : tokenized.status);
    }
    expect(statuses).toEqual([...Array(15).fill(402), 429]);
  });

  test("the largest import arrives without touching the disk, and Almoner itself refuses a larger one", async () => {
    const org = await newOrg({ gateway: false });
    // On HTTPS the session's cookie has another name.
    const cookie = (await org.member()).cookie.replaceAll("next-auth.", "__Secure-next-auth.");
    const upload = (body: Buffer) =>
      send(`/dashboard/import/file?orgId=${org.id}&dryRun=yes`, {
        method: "POST",
        headers: { Cookie: cookie, Origin: site },
        body,
      });
    const largest = UPLOAD_MB.import * 2 ** 20;
    expect((await upload(Buffer.alloc(largest, "%PDF"))).text).toContain("This is a PDF");
    expect(await upload(Buffer.alloc(largest + 1))).toMatchObject({
      status: 413,
      text: expect.stringContaining("at most 25 MB"),
    });
  });

  test("no token reaches its logs", async () => {
    for (const path of ["/setup/", "/t/", "/give/a/me/enter/", "/give/a/thanks/", "/api/hooks/mail?secret="])
      await send(`${path}TOKEN`, { headers: { Referer: `${site}/setup/TOKEN` } });
    const logs = () =>
      ["almoner.log", "almoner-error.log"].map((name) => readFileSync(`${dir}/${name}`)).join();
    await expect.poll(logs).toContain("GET /api/hooks/mail HTTP");
    expect(logs()).toContain("GET /give/a/me/enter/- HTTP");
    expect(logs()).not.toContain("TOKEN");
  });

  // Last, since it stops the server.
  test("with Almoner down, it answers in plain text that a form can read", async () => {
    await web.stop();
    const { status, type, text } = await send("/icon.svg", { method: "POST", body: "[]" });
    expect({ status, type }).toEqual({ status: 502, type: "text/plain" });
    expect(readActionFailure(new Error(text))).toContain("couldn’t reach it (error 502)");
  });
});

test("work that reports nothing for a while still keeps a proxy's connection alive", async () => {
  vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] });
  let finish;
  const response = progressResponse(() => new Promise((resolve) => (finish = resolve)));
  vi.advanceTimersByTime(30_000);
  finish(true);
  expect(await response.text()).toBe('{}\n{}\n{"result":true}\n');
  expect(vi.getTimerCount()).toBe(0);
  vi.useRealTimers();
});
