// An installation in this process, on the moved clock: real PostgreSQL, and real HTTP to the simulator and for mail.
import { rmSync } from "node:fs";
import path from "node:path";
import pg from "pg";
import { createOrg } from "@/lib/auth/create-org";
import { followLink } from "@/lib/auth/set-password";
import { restoreBackup } from "@/lib/backup/restore-backup";
import { takeOver } from "@/lib/backup/standby";
import { writeBackup } from "@/lib/backup/write-backup";
import { flushCallLog } from "@/lib/connections/calls/call-log";
import { sendWhatWaited } from "@/lib/messages/outbox/messages";
import { closeDatabase, pool } from "@/lib/platform/db";
import { openEmbeddedDatabase } from "@/lib/platform/embedded/open";
import { setEnv } from "@/lib/platform/env";
import { migrate } from "@/lib/platform/migrate";
import { createSimulator } from "@/simulator/syntch/server";
import { createStripeSimulator } from "@/simulator/stripe/server";
import { createStripeWorld } from "@/simulator/stripe/state";
import { createWorld } from "@/simulator/syntch/world";
import { SETTING_NAMES } from "../support/settings";
import { serve, tempDir } from "../support/stack";
import { bindColumnDefaults, CLOCK_SQL, takeOverTime } from "./clock";
import { newMailbox } from "./mailbox";

/** Nothing here crashes. Vacuuming is done on fixed days instead, since it changes the order of rows. */
const DATABASE_SETTINGS = [
  "fsync = off",
  "synchronous_commit = off",
  "full_page_writes = off",
  "autovacuum = off",
];

/** Planning the same few hundred statements again and again would take a third of a run. */
function prepareEveryStatement() {
  const { query } = pg.Client.prototype;
  const names = new Map<string, string>();
  pg.Client.prototype.query = function (statement, values, ...rest) {
    const config = typeof statement === "string" ? { text: statement } : statement;
    if (!(values?.length || config.values?.length)) return query.call(this, statement, values, ...rest);
    if (!names.has(config.text)) names.set(config.text, `s${names.size}`);
    return query.call(this, { ...config, name: names.get(config.text) }, values, ...rest);
  };
}

export const OWNER = "owner@example.org";

export async function install(start: number, timeZone: string) {
  const dir = tempDir();
  const database = await openEmbeddedDatabase(dir, "test");
  const admin = new pg.Client(database.url);
  await admin.connect();
  for (const setting of DATABASE_SETTINGS) await admin.query(`ALTER SYSTEM SET ${setting}`);
  await admin.query(`SELECT pg_reload_conf(); ${CLOCK_SQL}`);
  await admin.end();

  const mailbox = newMailbox();
  const mail = await serve(mailbox.server);
  const world = createWorld();
  const simulator = await serve(createSimulator(world, false));
  const stripeWorld = createStripeWorld();
  const stripe = await serve(createStripeSimulator(stripeWorld, false));
  const { LOG_LEVEL = "silent" } = process.env;
  for (const name of SETTING_NAMES) delete process.env[name];
  setEnv({
    DATABASE_URL: database.url,
    ALMONER_DATA_DIR: dir,
    LOG_LEVEL,
    SYNTCH_DEBUG_LOGS: "false",
    NEXTAUTH_SECRET: "the-tests-session-secret",
    ENCRYPTION_KEYS: `test:${Buffer.alloc(32, 7).toString("base64")}`,
    GATEWAY_ALLOWED_ORIGINS: `${simulator.url},${stripe.url}`,
    MAIL_URL: `${mail.url}/emails`,
  });
  prepareEveryStatement();
  const giveTimeBack = await takeOverTime(start);
  await migrate();
  await bindColumnDefaults();

  const { org, token } = await createOrg({
    name: "Lifetime Chapel",
    slug: "chapel",
    adminEmail: OWNER,
    timeZone,
  });
  await followLink(token, "a long test password");
  let restores = 0;
  const backupFile = (name: string) => path.join(dir, `${name}.backup`);

  return {
    org,
    world,
    stripeWorld,
    mailbox,
    stripeUrl: stripe.url,
    baseUrl: `${simulator.url}/api`,
    vacuum: () => pool().query("VACUUM ANALYZE"),
    backUp: () => writeBackup(backupFile("weekly")),
    /** Loses the whole database, restores the backup, and starts again. Every other time, a standby takes over. */
    async restore() {
      await flushCallLog();
      await pool().query("DROP SCHEMA public, graphile_worker CASCADE; CREATE SCHEMA public");
      await closeDatabase();
      const standby = restores++ % 2 === 0;
      await restoreBackup(backupFile("weekly"), { standby });
      await bindColumnDefaults();
      if (standby) await takeOver("the operator");
      await sendWhatWaited();
    },
    async remove() {
      await flushCallLog().then(closeDatabase);
      giveTimeBack();
      [simulator, stripe, mail].forEach((server) => server.close());
      await database.close();
      rmSync(dir, { recursive: true, force: true });
    },
  };
}
