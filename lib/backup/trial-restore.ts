// Proves a backup by restoring it into a database that is then thrown away. No worker runs there, so nothing is
// charged or sent.
import os from "node:os";
import { leavingRoom, NoRoom } from "@/lib/hosting/disk";
import { closeDatabase } from "@/lib/platform/db";
import { openScratchDatabase } from "@/lib/platform/embedded/scratch";
import { setEnv } from "@/lib/platform/env";
import { readHeader } from "./read-backup";
import { restoreBackup } from "./restore-backup";

export type Trial =
  | { ok: true; organizations: number; gifts: number; madeAt?: string }
  /** When it was not `tried`, the fault is this machine's, and the file may be good. */
  | { ok: false; tried: boolean; problem: string };

function notTried({ message }: Error): Trial {
  return { ok: false, tried: false, problem: `A trial restore could not be run. ${message}` };
}

function failed({ message, code, path }: NodeJS.ErrnoException): Trial {
  if (code === "ENOENT") return { ok: false, tried: true, problem: `There is no file at ${path}.` };
  return { ok: false, tried: true, problem: `It does not restore. ${message.replace(/\s+/g, " ").trim()}` };
}

/** It points this whole process at the scratch database, so a server uses `proveInChild`. */
export async function trialRestore(file: string, withoutSecrets: boolean, stop: AbortSignal): Promise<Trial> {
  const unreadable = await readHeader(file).then(() => undefined, failed);
  if (unreadable) return unreadable;
  const scratch = await openScratchDatabase().catch(notTried);
  if ("ok" in scratch) return scratch;
  try {
    setEnv({ DATABASE_URL: scratch.url });
    return await leavingRoom(os.tmpdir(), async (full) => {
      stop.throwIfAborted();
      for (const signal of [full, stop]) signal.addEventListener("abort", () => void scratch.remove());
      const { organizations, gifts, madeAt } = await restoreBackup(file, { withoutSecrets });
      if (organizations === 0)
        return { ok: false, tried: true, problem: "It is the backup of an empty installation." };
      return { ok: true, organizations, gifts, madeAt: madeAt?.toISOString() };
    });
  } catch (error) {
    if (stop.aborted) return notTried(new Error("It was stopped."));
    if (error instanceof NoRoom) return notTried(new Error(`${error.message} TMPDIR chooses another.`));
    return failed(error as Error);
  } finally {
    await closeDatabase();
    await scratch.remove();
  }
}
