import { existsSync } from "node:fs";
import path from "node:path";

/** The headless shell has no windows to draw, and opens a page in a third of the time. */
const NAMES = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"];

/** CHROMIUM_PATH, or one on the PATH. Undefined leaves it to Playwright's own. */
export function findChromium() {
  const folders = (process.env.PATH ?? "").split(path.delimiter);
  return (
    process.env.CHROMIUM_PATH ||
    NAMES.flatMap((name) => folders.map((folder) => path.join(folder, name))).find(existsSync)
  );
}
