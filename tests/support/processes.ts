import { spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, openSync } from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { SETTING_NAMES } from "./settings";

export type Env = Record<string, string | undefined>;

const BIN = path.resolve("bin/almoner.mjs");
const GUARD = pathToFileURL(path.resolve("tests/support/loopback-only.mjs"));
/** For a process that lives for seconds, optimizing its code costs more than it saves. */
const UNOPTIMIZED = ["--max-opt=1", "--no-wasm-dynamic-tiering", "--no-wasm-tier-up"];
/** So does collecting the garbage of its start. */
const ROOMY = ["--min-semi-space-size=32", "--max-semi-space-size=32"];
/** The demo makes two years of gifts before it answers, and shares the machine with other tests. */
const START_MS = 180_000;

/** Every setting is given, if only as blank, so that none comes from the shell or a developer's .env. */
export function childEnv(env: Env) {
  const blank = Object.fromEntries(
    [...SETTING_NAMES, "PROXY_SECRET", "SYNTCH_TARGET"].map((name) => [name, ""]),
  );
  // Reading extra certificates would slow every start, and nothing here speaks TLS to a stranger.
  return {
    ...process.env,
    ...blank,
    NODE_EXTRA_CA_CERTS: undefined,
    NODE_OPTIONS: `--import=${GUARD} ${env.NODE_FLAGS ?? ""}`,
    ...env,
  };
}

/** Runs the command to its end. `PROGRAM` names another checkout's. */
export async function almoner(env: Env, args: string[], input = "") {
  // The benchmark, and a test that sets flags of its own, get the command as an operator does.
  const flags = process.env.TEST_STACK && !env.NODE_FLAGS ? [...UNOPTIMIZED, ...ROOMY] : [];
  const child = spawn(process.execPath, [...flags, env.PROGRAM ?? BIN, ...args], { env: childEnv(env) });
  const output = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"])
    child[stream].setEncoding("utf8").on("data", (text) => (output[stream] += text));
  child.stdin.on("error", () => undefined).end(input);
  const [code] = await once(child, "close");
  return { code, ...output, json: () => JSON.parse(output.stdout) };
}

export async function until<T>(check: () => Promise<T> | T, what: string, ms = 60_000): Promise<T> {
  const deadline = Date.now() + ms;
  for (let pause = 10; Date.now() < deadline; await sleep(pause), pause = Math.min(2 * pause, 50)) {
    const value = await Promise.resolve()
      .then(check)
      .catch(() => undefined);
    if (value) return value;
  }
  throw new Error(`Gave up waiting for ${what}.`);
}

/** Starts a command that serves, and waits until `readyPath` answers. */
export async function launch(
  env: Env,
  args: string[],
  logFile: string,
  readyPath: string | null = "/api/health",
  program = env.PROGRAM ?? BIN,
  cwd = ".",
) {
  const log = openSync(logFile, "a");
  const child = spawn(process.execPath, [...(env.SHORT_LIVED ? UNOPTIMIZED : []), program, ...args], {
    cwd,
    env: childEnv(env),
    stdio: ["ignore", log, log],
  });
  closeSync(log);
  const exited = once(child, "exit");
  const url = `http://localhost:${env.PORT}`;
  if (readyPath)
    await until(
      async () => child.exitCode !== null || (await fetch(`http://127.0.0.1:${env.PORT}${readyPath}`)),
      `${args[0]} to start; see ${logFile}`,
      START_MS,
    );
  if (child.exitCode !== null) throw new Error(`${args[0]} ended at once; see ${logFile}`);
  return {
    url,
    pid: child.pid,
    async stop(signal: NodeJS.Signals = "SIGTERM") {
      child.kill(signal);
      return (await exited)[0];
    },
  };
}
