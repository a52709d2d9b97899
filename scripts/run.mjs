import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("..", import.meta.url));

/** In the project, with its tools on the path and their telemetry off. */
function optionsFor(env = {}) {
  const PATH = `${path.join(root, "node_modules", ".bin")}${path.delimiter}${process.env.PATH}`;
  const quiet = { NEXT_TELEMETRY_DISABLED: "1", CHECKPOINT_DISABLE: "1", PRISMA_HIDE_UPDATE_MESSAGE: "1" };
  // Output goes to standard error, which leaves standard output to `npm pack` and its like.
  const stdio = env.TO_STDOUT ? "inherit" : ["inherit", 2, 2];
  return { cwd: root, stdio, env: { ...process.env, ...quiet, PATH, ...env } };
}

/** Gives the exit status. */
export function tryRun(command, args, env, cwd = root) {
  return spawnSync(command, args, { ...optionsFor(env), cwd }).status ?? 1;
}

/** The same, while other commands run. */
export async function tryRunAlongside(command, args, env) {
  const [status] = await once(spawn(command, args, optionsFor(env)), "close");
  return status ?? 1;
}

export function run(command, args, env) {
  const status = tryRun(command, args, env);
  if (status !== 0) {
    console.error(`${command} ${args.join(" ")} failed.`);
    process.exit(status);
  }
}

export function readIfThere(file) {
  return existsSync(file) ? readFileSync(file, "utf8") : undefined;
}
