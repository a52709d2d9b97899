import { existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import type { Server } from "node:http";

const SAVE_DELAY_MS = 500;

export function loadState<State extends object>(file: string): State | undefined {
  return existsSync(file) ? (JSON.parse(readFileSync(file, "utf8")) as State) : undefined;
}

/** Lets a simulator's accounts outlive it, so that the demo's recurring gifts still work on its next run. */
export function persist(server: Server, file: string, state: object): Server {
  let timer: NodeJS.Timeout | undefined;
  const save = (): void => {
    clearTimeout(timer);
    timer = undefined;
    writeFileSync(`${file}.new`, JSON.stringify(state), { mode: 0o600 });
    renameSync(`${file}.new`, file);
  };
  return server.on("request", () => (timer ??= setTimeout(save, SAVE_DELAY_MS))).on("close", save);
}
