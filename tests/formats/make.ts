// Has a released commit store some of everything, and keeps its database, its backup and what it said of them.
// See docs/testing.md. Usage: tsx tests/formats/make.ts FORMAT BUILT_CHECKOUT
import { spawnSync } from "node:child_process";
import { chmodSync, mkdtempSync, rmSync } from "node:fs";
import path from "node:path";
import { newClock } from "./maker/clock";
import { startPostgres } from "./maker/postgres";

const [format, checkout] = process.argv.slice(2);
const dir = mkdtempSync("/tmp/almoner-format-");
// PostgreSQL may run under another account, and reads the clock's file.
chmodSync(dir, 0o755);
const clock = newClock(dir);
const postgres = await startPostgres(dir, clock);

// In a process of its own, so that the simulators read the moved clock too, and the helpers run that checkout.
const { status } = spawnSync(
  path.resolve("node_modules/.bin/tsx"),
  [
    "--conditions=react-server",
    `--tsconfig=${path.resolve("tsconfig.json")}`,
    path.resolve("tests/formats/maker/play.ts"),
    path.resolve("tests/formats", format),
  ],
  {
    cwd: checkout,
    stdio: "inherit",
    env: { ...process.env, ...clock, DATABASE_URL: postgres.url, ALMONER_DATA_DIR: path.join(dir, "data") },
  },
);
await postgres.stop();
if (status === 0) rmSync(dir, { recursive: true });
else console.error(`Nothing was made. The logs are in ${dir}.`);
process.exit(status ?? 1);
