import path from "node:path";
import { env, setEnv } from "@/lib/platform/env";

/** A real installation's database, secrets, backups and mail server are none of the demo's business. */
const IGNORED_SETTINGS = [
  "DATABASE_URL",
  "NEXTAUTH_SECRET",
  "ENCRYPTION_KEYS",
  "SMTP_URL",
  "MAIL_URL",
  "ALERT_EMAIL",
  "BACKUP_DIR",
  "APP_URL",
  "SyntchProxySecret",
  "SYNTCH_PROXY_SECRET",
];

export function demoDataDir(): string {
  return path.join(env().ALMONER_DATA_DIR, "demo");
}

/** Points this process at the demo's installation. */
export function enterDemo(): void {
  for (const name of IGNORED_SETTINGS) delete process.env[name];
  setEnv({ ALMONER_DATA_DIR: demoDataDir() });
}
