import { existsSync } from "node:fs";
import { stat, statfs } from "node:fs/promises";
import path from "node:path";
import { env, requiredEnv } from "@/lib/platform/env";

const MB = 2 ** 20;

/** The folder itself, or the one in which it would be made. */
function nearestExisting(folder: string): string {
  return existsSync(/* turbopackIgnore: true */ folder) ? folder : nearestExisting(path.dirname(folder));
}

export interface Room {
  freeBytes: number;
  /** What must stay free for the database to go on working: 250 MB, or a twentieth of a small disk. */
  reserveBytes: number;
}

export async function roomIn(folder: string): Promise<Room> {
  const { bavail, blocks, bsize } = await statfs(nearestExisting(folder));
  return { freeBytes: bavail * bsize, reserveBytes: Math.min(250 * MB, (blocks * bsize) / 20) };
}

export function formatBytes(bytes: number): string {
  if (bytes < MB) return `${Math.ceil(bytes / 1024)} kB`;
  return bytes < 1024 * MB ? `${Math.round(bytes / MB)} MB` : `${(bytes / 1024 / MB).toFixed(1)} GB`;
}

function embeddedFolder(): string {
  return path.join(/* turbopackIgnore: true */ env().ALMONER_DATA_DIR, "postgres");
}

export function hasEmbeddedDatabase(): boolean {
  const isLocal = URL.parse(requiredEnv("DATABASE_URL"))?.hostname === "127.0.0.1";
  return isLocal && existsSync(/* turbopackIgnore: true */ embeddedFolder());
}

/** Null when the database is not the embedded one, since its disk can't be seen from here. */
export async function isOnDataDisk(folder: string): Promise<boolean | null> {
  if (!hasEmbeddedDatabase()) return null;
  const data = await stat(embeddedFolder());
  return data.dev === (await stat(nearestExisting(folder))).dev;
}

export class NoRoom extends Error {}

const ROOM_CHECK_MS = 250;

/** Stops `work`, through its signal, before it takes the room that the database needs. It then fails with `NoRoom`. */
export async function leavingRoom<T>(folder: string, work: (full: AbortSignal) => Promise<T>): Promise<T> {
  const full = new AbortController();
  const check = async (): Promise<void> => {
    const { freeBytes, reserveBytes } = await roomIn(folder);
    if (freeBytes < reserveBytes)
      full.abort(new NoRoom(`The disk that holds ${folder} has only ${formatBytes(freeBytes)} free.`));
  };
  await check();
  full.signal.throwIfAborted();
  const timer = setInterval(() => check().catch(() => undefined), ROOM_CHECK_MS);
  try {
    return await work(full.signal);
  } catch (error) {
    throw full.signal.aborted ? full.signal.reason : error;
  } finally {
    clearInterval(timer);
  }
}
