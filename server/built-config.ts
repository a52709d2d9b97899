import { readFileSync } from "node:fs";
import { packageFile } from "@/lib/platform/package-root";

/**
 * Gives Next the build's own copy of next.config.ts, as Next's standalone server does. Otherwise it would load its
 * compiler to read that file at every start, and keep it in memory.
 */
export function adoptBuiltConfig(): void {
  const built = readFileSync(packageFile(".next", "required-server-files.json"), "utf8");
  const { config } = JSON.parse(built) as { config: object };
  process.env.__NEXT_PRIVATE_STANDALONE_CONFIG = JSON.stringify(config);
}
