import { readdirSync, statSync } from "node:fs";
import path from "node:path";
import { packageFile } from "@/lib/platform/package-root";

const SOURCES = ["app", "components", "lib"];
/** Next notices an edit a moment after it is saved, and until then renders the old source. */
const SETTLE_MS = 2000;

/** For development: when the pages' source was last changed, or null while Next may not have caught up. */
export function lastEdit(): number | null {
  const times = SOURCES.map((folder) => packageFile(folder)).flatMap((folder) =>
    readdirSync(folder, { recursive: true, encoding: "utf8" }).map(
      (name) => statSync(path.join(folder, name), { throwIfNoEntry: false })?.ctimeMs ?? Date.now(),
    ),
  );
  const latest = Math.max(...times);
  return Date.now() - latest < SETTLE_MS ? null : latest;
}
