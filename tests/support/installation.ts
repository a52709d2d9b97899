// Installations of a test file's own, on the embedded database, run through the command as an operator would.
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { afterAll, expect } from "vitest";
import { freePort } from "@/lib/platform/free-port";
import { call, donorClient, newMerchant, signIn, callAction } from "./client";
import { PASSWORD, stack } from "./org";
import { almoner, launch } from "./processes";
import { tempDir } from "./stack";

export const root = tempDir();
const running = [];
let count = 0;
afterAll(async () => {
  await Promise.all(running.map((app) => app.stop()));
  rmSync(root, { recursive: true });
});

export async function installation(more = {}) {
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
    log: () => readFileSync(`${dir}.log`, "utf8"),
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
      const url = `http://localhost:${env.PORT}`;
      return {
        ...{ merchant, created, ...donorClient(url, created.id) },
        /** Joins and signs in. The server must be running. */
        async owner() {
          await callAction(url, "followLinkAction", {
            token: created.setupUrl.split("/").at(-1),
            password: PASSWORD,
          });
          const { cookie } = await signIn(url, "a@example.org", PASSWORD);
          return {
            act: (name: string, input = {}) => callAction(url, name, { orgId: created.id, ...input }, cookie),
            read: async (route: string) =>
              (await call(url + route, { method: "GET", headers: { Cookie: cookie } })).text,
          };
        },
      };
    },
  };
}
