import { existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import type { Server } from "node:http";
import { createSimulator } from "./server";
import { createWorld, type World } from "./world";

const SAVE_DELAY_MS = 500;

/** A simulator whose merchants outlive it, so that the demo's contracts are still there on its next run. */
export function createPersistentSimulator(file: string): { server: Server; world: World } {
  const world = createWorld(
    existsSync(file) ? (JSON.parse(readFileSync(file, "utf8")) as World["merchants"]) : {},
  );
  let timer: NodeJS.Timeout | undefined;
  const save = (): void => {
    clearTimeout(timer);
    timer = undefined;
    writeFileSync(`${file}.new`, JSON.stringify(world.merchants), { mode: 0o600 });
    renameSync(`${file}.new`, file);
  };
  const server = createSimulator(world)
    .on("request", () => (timer ??= setTimeout(save, SAVE_DELAY_MS)))
    .on("close", save);
  return { server, world };
}
