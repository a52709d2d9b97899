// Installations of a test's own, run through the command as an operator would.
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { afterAll, expect, onTestFinished } from "vitest";
import { createOrg } from "@/lib/auth/create-org";
import { saveGateway } from "@/lib/connections/setup/save-connection";
import { migrate } from "@/lib/platform/migrate";
import { call, donorClient, newMerchant, signIn, callAction } from "./client";
import { inDatabase, newDatabase } from "./databases";
import { PASSWORD, stack } from "./org";
import { reservePort } from "./ports";
import { almoner, launch } from "./processes";
import { tempDir } from "./stack";

export const root = tempDir();
let count = 0;
afterAll(() => rmSync(root, { recursive: true }));

const CHAPEL = { name: "Chapel", slug: "chapel", adminEmail: "a@example.org" };

function orgAt(port: string, merchant, created: { id: string; setupUrl: string }) {
  const url = `http://localhost:${port}`;
  return {
    merchant,
    ...donorClient(url, created.id),
    /** Joins and signs in. The server must be running. */
    async owner() {
      const token = created.setupUrl.split("/").at(-1);
      await callAction(url, "followLinkAction", { token, password: PASSWORD });
      const { cookie } = await signIn(url, CHAPEL.adminEmail, PASSWORD);
      return {
        act: (name: string, input = {}) => callAction(url, name, { orgId: created.id, ...input }, cookie),
        read: async (route: string) =>
          (await call(url + route, { method: "GET", headers: { Cookie: cookie } })).text,
      };
    },
  };
}

/** On the embedded database, unless the settings name another. */
export async function installation(more = {}) {
  const dir = `${root}/data-${count++}`;
  const { SyntchProxySecret, SYNTCH_ALLOWED_ORIGINS } = stack.env;
  const env = {
    ALMONER_DATA_DIR: dir,
    HOST: "127.0.0.1",
    PORT: String(await reservePort()),
    SYNTCH_PROXY_SECRET: SyntchProxySecret,
    SYNTCH_ALLOWED_ORIGINS,
    SHORT_LIVED: "1",
    ...more,
  };
  const run = (...args: string[]) => almoner(env, args);
  return {
    env,
    dir,
    run,
    log: () => readFileSync(`${dir}.log`, "utf8"),
    async start(command = "start", extra = {}) {
      const app = await launch({ ...env, ...extra }, [command], `${dir}.log`);
      onTestFinished(() => app.stop());
      return app;
    },
    async addOrg() {
      const merchant = await newMerchant(stack.urls.simulator);
      const details = ["--name", CHAPEL.name, "--slug", CHAPEL.slug, "--admin-email", CHAPEL.adminEmail];
      const created = (await run("org", "create", ...details, "--json")).json();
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
      return orgAt(env.PORT, merchant, created);
    },
  };
}

/** Does what `addOrg` does through the library, which is far quicker. The site must have the shared stack's keys. */
export async function seedOrg({ env }) {
  const merchant = await newMerchant(stack.urls.simulator);
  const created = await inDatabase(env.DATABASE_URL, async () => {
    await migrate();
    const { org, token } = await createOrg({ ...CHAPEL, timeZone: "America/New_York" });
    const config = { ...merchant.credentials, paymentMode: "production", baseUrl: stack.urls.proxy };
    await saveGateway({ orgId: org.id, name: "the test" }, { gateway: "syntch", config });
    return { id: String(org.id), setupUrl: `/setup/${token}` };
  });
  return orgAt(env.PORT, merchant, created);
}

/** One that is serving an organization, for tests of a setting or a signal. */
export async function runningSite(more = {}) {
  const { NEXTAUTH_SECRET, ENCRYPTION_KEYS } = stack.env;
  const DATABASE_URL = await newDatabase();
  const site = await installation({ NEXTAUTH_SECRET, ENCRYPTION_KEYS, DATABASE_URL, ...more });
  return { ...site, org: await seedOrg(site), app: await site.start() };
}
