import { spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { text } from "node:stream/consumers";
import { childEnv } from "../tests/support/processes";
import { alternate, peakMegabytes, sql, timed } from "./measure";
import { seedGifts } from "./seed";
import { newOrg, reportRuns, withSizes } from "./sizes";

const GIFTS_PER_PICTURE = 250;
/** A large photograph, as it is stored. Random bytes compress as little as its own. */
const PICTURE_BYTES = 200_000;

/** A whole command, with what it prints. */
async function run(env, ...args: string[]) {
  const child = spawn(process.execPath, ["bin/almoner.mjs", ...args, "--json"], {
    env: childEnv(env),
    stdio: ["ignore", "pipe", "inherit"],
  });
  let [megabytes, output] = [0, ""];
  const watch = setInterval(() => (megabytes = peakMegabytes(child.pid) || megabytes), 20);
  const ms = await timed(async () => (output = await text(child.stdout)));
  clearInterval(watch);
  return { ms, megabytes, printed: JSON.parse(output) };
}

async function restoreOnce({ env, dir, size }) {
  await sql(env.DATABASE_URL, "DROP DATABASE IF EXISTS restored");
  await sql(env.DATABASE_URL, "CREATE DATABASE restored");
  const DATABASE_URL = new URL("restored", env.DATABASE_URL).href;
  const restored = await run({ ...env, DATABASE_URL }, "restore", `${dir}/bench.backup`);
  const pictures = "SELECT md5(string_agg(md5(bytes), '' ORDER BY id)) AS hash FROM pictures";
  const [[before], [after]] = [await sql(env.DATABASE_URL, pictures), await sql(DATABASE_URL, pictures)];
  if (restored.printed.gifts !== size || before.hash !== after.hash)
    throw new Error("The restore is not whole.");
  return restored;
}

export const backups = () =>
  withSizes([25_000, 250_000], async (stacks) => {
    for (const stack of stacks) {
      const org = await newOrg(stack);
      await seedGifts(stack.env.DATABASE_URL, org, { count: stack.size, days: 3 * 365 });
      await sql(
        stack.env.DATABASE_URL,
        "INSERT INTO pictures (org_id, bytes) SELECT $1, $2 FROM generate_series(1, $3)",
        [org.id, randomBytes(PICTURE_BYTES), stack.size / GIFTS_PER_PICTURE],
      );
    }
    const sizes = "250,000 gifts and 1,000 pictures over a tenth of each";
    const backUp = ({ env, dir }) => run(env, "backup", `${dir}/bench.backup`);
    reportRuns(`Backup of ${sizes}`, await alternate(3, ...stacks.map((stack) => () => backUp(stack))));
    reportRuns(`Restore of ${sizes}`, await alternate(3, ...stacks.map((stack) => () => restoreOnce(stack))));
  });
