// The release, running. It is reached only as its users reach it; the database is only read.
import { mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import pg from "pg";
import { freePort } from "@/lib/platform/free-port";
import { call } from "../../support/client";
import { almoner, launch, until } from "../../support/processes";
import { SETTINGS } from "../made-with";
import { moveClock } from "./clock";
import { startOutside } from "./outside";

const { DATABASE_URL, ALMONER_DATA_DIR: dir } = process.env;
const port = await freePort();
mkdirSync(dir);

export const { urls, acceptedMail } = await startOutside();
export const APP = `http://localhost:${port}`;
export const database = new pg.Client(DATABASE_URL);
await database.connect();

const env = {
  ...SETTINGS,
  DATABASE_URL,
  ALMONER_DATA_DIR: dir,
  HOST: "127.0.0.1",
  PORT: String(port),
  GATEWAY_ALLOWED_ORIGINS: [urls.syntch, urls.stripe, urls.twilio].join(","),
  WEBHOOK_ALLOWED_ORIGINS: urls.hooks,
  MAIL_URL: `${urls.mail}/emails`,
  TRUSTED_PROXY_HOPS: "1",
  SyntchProxySecret: "unused",
};

export const select = async (text: string, ...values: unknown[]) => (await database.query(text, values)).rows;

export const waitForRow = (text: string, ...values: unknown[]) =>
  until(async () => (await select(text, ...values))[0], text);

export const tryRun = (...args: string[]) => almoner(env, args);

export async function run(...args: string[]) {
  const result = await tryRun(...args);
  if (result.code !== 0) throw new Error(`${args[0]}: ${result.stderr}${result.stdout}`);
  return result;
}

export function fileOf(name: string, text: string) {
  writeFileSync(path.join(dir, name), text);
  return path.join(dir, name);
}

const running = {};

export async function start(role: "web" | "worker") {
  const readyPath = role === "web" ? "/api/health" : null;
  running[role] = await launch(env, ["start", "--role", role], path.join(dir, "log"), readyPath);
}

export async function stop(role: "web" | "worker", signal?: NodeJS.Signals) {
  await running[role]?.stop(signal);
  delete running[role];
}

export const workIsDone = () =>
  waitForRow("SELECT WHERE NOT EXISTS (SELECT FROM graphile_worker.jobs WHERE run_at <= now())");

/** The worker sleeps meanwhile, or it would run its schedule for every minute that it missed. */
export async function pass(days: number) {
  await workIsDone();
  await stop("worker");
  await moveClock(days);
  for (const simulator of [urls.syntch, urls.stripe]) await call(`${simulator}/control/clock`, { body: {} });
  await start("worker");
  // It fails for the connection whose password is wrong.
  await tryRun("reconcile");
  await workIsDone();
}
