// A PostgreSQL that lasts for one piece of work, in the system's temporary folder.
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import os from "node:os";
import path from "node:path";
import { freePort } from "../free-port";
import { randomToken } from "../secrets";
import { clusterUrl, startCluster, stopCluster } from "./cluster";
import { clusterLog } from "./programs";

const FOLDER_NAME = /^almoner-scratch-(\d+)-/;

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

async function remove(folder: string): Promise<void> {
  await stopCluster(folder);
  rmSync(folder, { recursive: true, force: true });
}

/** Those of processes that were killed. They may hold a copy of every donor. */
export async function removeAbandonedScratch(): Promise<void> {
  for (const name of readdirSync(os.tmpdir())) {
    const pid = FOLDER_NAME.exec(name)?.[1];
    if (!pid || isRunning(Number(pid))) continue;
    const folder = path.join(os.tmpdir(), name);
    const isOurs = statSync(folder, { throwIfNoEntry: false })?.uid === process.getuid?.();
    // Another process may be removing it too.
    if (isOurs) await remove(folder).catch(() => undefined);
  }
}

/** The log goes with the folder. */
function causeInLog(folder: string): string | undefined {
  const log = existsSync(clusterLog(folder)) ? readFileSync(clusterLog(folder), "utf8") : "";
  return /(?:FATAL|PANIC|error): +(.+)/.exec(log)?.[1];
}

export interface ScratchDatabase {
  url: string;
  /** Ends whatever is connected to it. It may be called more than once. */
  remove(): Promise<void>;
}

export async function openScratchDatabase(): Promise<ScratchDatabase> {
  await removeAbandonedScratch();
  const folder = mkdtempSync(path.join(os.tmpdir(), `almoner-scratch-${process.pid}-`));
  const [password, port] = [randomToken(), await freePort()];
  await startCluster(folder, password, port, "scratch").catch(async (error: Error) => {
    const cause = causeInLog(folder) ?? error.message;
    await remove(folder);
    throw new Error(`A database could not be made in ${os.tmpdir()}, which TMPDIR chooses: ${cause}`);
  });
  let removal: Promise<void> | undefined;
  return { url: clusterUrl(password, port), remove: () => (removal ??= remove(folder)) };
}
