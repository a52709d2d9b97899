// Installations whose database, status and mail a test can look at from outside.
import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import pg from "pg";
import { expect, onTestFinished } from "vitest";
import { runningCluster } from "@/lib/platform/embedded/cluster";
import { migrate } from "@/lib/platform/migrate";
import { SETTINGS } from "../formats/made-with";
import { call, MONTHLY, newDonor } from "./client";
import { inDatabase, newDatabase } from "./databases";
import { installation, seedOrg } from "./installation";
import { stack } from "./org";
import { almoner, launch } from "./processes";

export const OWNER_EMAIL = "a@example.org";
export const OTHER_KEYS = `other:${Buffer.alloc(32, 9).toString("base64")}`;

export const secretsOf = (site) => JSON.parse(readFileSync(`${site.dir}/secrets.json`, "utf8"));

export async function connect(url: string) {
  const client = new pg.Client(url).on("error", () => undefined);
  await client.connect();
  return client;
}

function withProbes(site) {
  const url = `http://localhost:${site.env.PORT}`;
  const databaseUrl = () =>
    site.env.DATABASE_URL ??
    `postgresql://almoner:${secretsOf(site).DATABASE_PASSWORD}@127.0.0.1:${runningCluster(site.dir).port}/postgres`;
  async function start(role: string | null, more = {}) {
    const args = role ? ["start", "--role", role] : ["start"];
    const app = await launch(
      { ...site.env, ...more },
      args,
      `${site.dir}.log`,
      role === "worker" ? null : undefined,
    );
    onTestFinished(() => app.stop());
    return app;
  }
  return {
    ...site,
    startAll: (more = {}) => start(null, more),
    startWeb: (more = {}) => start("web", more),
    startWorker: (more = {}) => start("worker", more),
    runWith: (more, ...args: string[]) => almoner({ ...site.env, ...more }, args),
    /** An embedded database must be running. */
    async select(text: string, values?: unknown[]) {
      const client = await connect(databaseUrl());
      return (await client.query(text, values).finally(() => client.end())).rows;
    },
    async status() {
      const { status, body } = await call(`${url}/api/status`, { method: "GET" });
      return { status, ...body };
    },
    async metrics() {
      const headers = { Authorization: `Bearer ${site.env.METRICS_TOKEN}` };
      return (await call(`${url}/api/metrics`, { method: "GET", headers })).text;
    },
  };
}

const { NEXTAUTH_SECRET, ENCRYPTION_KEYS, METRICS_TOKEN } = stack.env;

export async function embeddedSite(more = {}) {
  return withProbes(await installation({ METRICS_TOKEN, ...more }));
}

/** On an empty database of the shared PostgreSQL. */
export async function emptySite(more = {}) {
  const site = await embeddedSite({
    NEXTAUTH_SECRET,
    ENCRYPTION_KEYS,
    DATABASE_URL: await newDatabase(),
    ...more,
  });
  return {
    ...site,
    addOrg: () => seedOrg(site),
    migrate: () => inDatabase(site.env.DATABASE_URL, migrate),
  };
}

/** With the database that the release of format 2 left. */
export async function siteOfFormat2(more = {}) {
  const site = await emptySite({ ...SETTINGS, ...more });
  await site.select(gunzipSync(readFileSync("tests/formats/2/database.sql.gz")).toString());
  return site;
}

/** It has one monthly gift, whose renewals are Almoner's to charge. Its web process runs, and no worker ever has. */
export async function siteWithMonthlyGift(more = {}) {
  const site = await emptySite(more);
  const org = await site.addOrg();
  await site.select(
    `UPDATE organizations SET payment_gateway_config = payment_gateway_config || '{"renewals": "almoner"}'`,
  );
  const web = await site.startWeb();
  async function giveMonthly() {
    const donor = newDonor();
    const { body } = await org.give({ ...MONTHLY, donor });
    expect(body.recurringStatus).toBe("active");
    return { id: body.recurringGiftId, donor };
  }
  return {
    ...{ ...site, org, web, giveMonthly },
    gift: await giveMonthly(),
    /** As if it had been started five weeks ago, so that one renewal is overdue. */
    makeOverdue: (id: string) =>
      site.select(`
        UPDATE donations SET gift_date = (gift_date::date - 35)::text WHERE recurring_gift_id = '${id}';
        UPDATE recurring_gifts SET start_date = (start_date::date - 35)::text,
          next_charge_date = (start_date::date - 35 + interval '1 month')::date::text WHERE id = '${id}'`),
  };
}

export const kindsIn = (doctor) => doctor.json().problems.map(({ kind }) => kind);
