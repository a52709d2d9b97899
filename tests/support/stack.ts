import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import type { Server } from "node:http";
import os from "node:os";
import path from "node:path";
import pg from "pg";
import { openEmbeddedDatabase } from "@/lib/platform/embedded/open";
import { createProxy } from "@/proxy/server";
import { createFieldProxy } from "@/simulator/syntch/field-proxy";
import { createSimulator } from "@/simulator/syntch/server";
import { createStripeSimulator } from "@/simulator/stripe/server";
import { createTwilioSimulator } from "@/simulator/twilio/server";
import { createWorld } from "@/simulator/syntch/world";
import { newMerchant, unique } from "./client";
import { reservePort } from "./ports";
import { almoner, launch, type Env } from "./processes";

export const PROXY_SECRET = "the-tests-proxy-secret";

export const tempDir = () => mkdtempSync(path.join(os.tmpdir(), "almoner-test-"));

export async function serve(server: Server) {
  await once(server.listen({ port: 0, host: "127.0.0.1", backlog: 4096 }), "listening");
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    close: () => server.close().closeAllConnections(),
  };
}

/** Almoner's proxy on a port of its own, which can be taken down and brought back. */
export function stoppableProxy(simulatorUrl: string, url: string, secret = PROXY_SECRET) {
  let server: Server | undefined;
  return {
    url,
    async start() {
      server = createProxy({ secret, target: new URL(`${simulatorUrl}/api`) }, () => undefined);
      await once(server.listen(Number(new URL(url).port), "127.0.0.1"), "listening");
    },
    async stop() {
      if (!server?.listening) return;
      server.close().closeAllConnections();
      await once(server, "close");
    },
  };
}

/** A database, the simulator, proxies in front of it, and the settings of an installation that uses them. */
export async function startStack(overrides: Env = {}) {
  const dir = tempDir();
  const database = await openEmbeddedDatabase(dir, "test");
  const world = createWorld();
  const simulator = await serve(createSimulator(world));
  const target = new URL(`${simulator.url}/api`);
  const servers = {
    simulator,
    stripe: await serve(createStripeSimulator()),
    twilio: await serve(createTwilioSimulator()),
    proxy: await serve(createProxy({ secret: PROXY_SECRET, target }, () => undefined)),
    otherSecretProxy: await serve(createProxy({ secret: "another-secret", target }, () => undefined)),
    fieldProxy: await serve(createFieldProxy({ target: target.href, limit: Infinity })),
    // The field's limit of 60 a minute, in a minute that is short enough to wait out.
    stingyProxy: await serve(createFieldProxy({ target: target.href, windowMs: 4000 })),
  };
  const urls = {
    ...Object.fromEntries(Object.entries(servers).map(([name, { url }]) => [name, url])),
    dead: `http://127.0.0.1:${await reservePort()}`,
    /** For `stoppableProxy`. */
    spare: `http://127.0.0.1:${await reservePort()}`,
  };
  const [port, webhookPort] = [await reservePort(), await reservePort()];
  const env = {
    PORT: String(port),
    HOST: "127.0.0.1",
    APP_URL: `http://localhost:${port}`,
    ALMONER_DATA_DIR: dir,
    DATABASE_URL: database.url,
    NEXTAUTH_SECRET: "the-tests-session-secret",
    ENCRYPTION_KEYS: `test:${Buffer.alloc(32, 7).toString("base64")}`,
    SyntchProxySecret: PROXY_SECRET,
    SYNTCH_ALLOWED_ORIGINS: Object.values(urls).join(","),
    SYNTCH_TIMEOUT_MS: "2500",
    WEBHOOK_ALLOWED_ORIGINS: `http://127.0.0.1:${webhookPort}`,
    TRUSTED_PROXY_HOPS: "1",
    METRICS_TOKEN: "the-tests-metrics-token",
    ...overrides,
  };
  const logFile = path.join(dir, "app.log");
  const apps = [];
  return {
    env,
    urls,
    dir,
    logFile,
    world,
    cli: (...args: string[]) => almoner(env, args),
    async startApp(more: Env = {}, args: string[] = []) {
      const app = await launch(
        { ...env, ...more },
        ["start", ...args],
        logFile,
        args.includes("worker") ? null : undefined,
      );
      apps.push(app);
      return app;
    },
    async stop() {
      await Promise.all(apps.map((app) => app.stop()));
      Object.values(servers).forEach((server) => server.close());
      await database.close();
      rmSync(dir, { recursive: true, force: true });
    },
  };
}

/** Creates an organization with the command, and a merchant for it. Without `baseUrl` it has no gateway yet. */
export async function addOrg(env: Env, simulatorUrl: string, baseUrl?: string, paymentMode = "sandbox") {
  const slug = unique("org");
  const email = `${slug}@example.org`;
  const { id, setupUrl } = (
    await almoner(env, [
      "org",
      "create",
      "--name",
      "Test Chapel",
      "--slug",
      slug,
      "--admin-email",
      email,
      "--json",
    ])
  ).json();
  const merchant = await newMerchant(simulatorUrl);
  if (baseUrl) {
    const file = path.join(env.ALMONER_DATA_DIR, `${slug}.json`);
    writeFileSync(
      file,
      JSON.stringify({
        payment_gateway: "syntch",
        payment_gateway_config: { ...merchant.credentials, baseUrl, paymentMode },
      }),
    );
    const { code, stderr } = await almoner(env, ["org", "gateway", slug, "--file", file]);
    if (code !== 0) throw new Error(`The gateway was not saved (${code}): ${stderr}`);
  }
  return { id, slug, email, merchant, setupUrl, setupToken: setupUrl.split("/").at(-1) };
}

/** Not for the benchmark, which must wait as an installation does. */
async function stopWaitingForDisk(databaseUrl: string) {
  const client = new pg.Client(databaseUrl);
  await client.connect();
  for (const statement of ["ALTER SYSTEM SET fsync = off", "SELECT pg_reload_conf()"])
    await client.query(statement);
  await client.end();
}

/** Starts an installation for a whole test run, and describes it in the environment that the tests inherit. */
export async function startSharedStack() {
  const stack = await startStack();
  await stopWaitingForDisk(stack.env.DATABASE_URL);
  await stack.startApp({ NODE_FLAGS: "--max-semi-space-size=64" }).catch(async (error) => {
    await stack.stop();
    throw error;
  });
  process.env.TEST_STACK = JSON.stringify({ ...stack, world: undefined });
  return () => stack.stop();
}

export function sharedStack(): { env: Env; urls: Record<string, string>; dir: string; logFile: string } {
  return JSON.parse(process.env.TEST_STACK);
}
