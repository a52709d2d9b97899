import { spawn } from "node:child_process";
import { once } from "node:events";
import { constants, setPriority } from "node:os";
import { text } from "node:stream/consumers";
import { removeAbandonedScratch } from "@/lib/platform/embedded/scratch";
import { packageFile } from "@/lib/platform/package-root";
import type { Trial } from "./trial-restore";

function giveWay(pid: number | undefined): void {
  try {
    if (pid) setPriority(pid, constants.priority.PRIORITY_LOW);
  } catch {
    // It has ended already.
  }
}

/** Runs `almoner check-backup`, with the settings of this process. Gifts come first for the processor. */
export async function proveInChild(
  file: string,
  withoutSecrets: boolean,
  stop?: AbortSignal,
): Promise<Trial> {
  stop?.throwIfAborted();
  const flags = ["--json", ...(withoutSecrets ? ["--without-secrets"] : [])];
  const child = spawn(
    process.execPath,
    [packageFile("dist", "cli", "main.js"), "check-backup", file, ...flags],
    {
      stdio: ["ignore", "pipe", "pipe"],
    },
  );
  giveWay(child.pid);
  const end = (): void => void child.kill();
  stop?.addEventListener("abort", end);
  const [output, errors] = await Promise.all([text(child.stdout), text(child.stderr), once(child, "close")]);
  stop?.removeEventListener("abort", end);
  try {
    return JSON.parse(output) as Trial;
  } catch {
    await removeAbandonedScratch().catch(() => undefined);
    const cause = errors.trim().split("\n").at(-1) || `It ended with ${child.signalCode ?? child.exitCode}.`;
    return { ok: false, tried: false, problem: `A trial restore could not be run. ${cause}` };
  }
}
