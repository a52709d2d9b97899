import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

export default defineConfig({
  resolve: { alias: { "@": here("."), "server-only": here("scripts/empty.mjs") } },
  test: {
    include: ["tests/**/*.test.ts"],
    globalSetup: "tests/support/global-setup.ts",
    setupFiles: ["tests/support/loopback-only.mjs", "tests/support/setup.ts"],
    // A run's files share its installation, its queue and its outbox. scripts/test.mjs keeps several runs going.
    fileParallelism: false,
    // Little here runs often enough to win back the time that optimizing it takes.
    execArgv: ["--max-opt=1", "--no-wasm-dynamic-tiering", "--no-wasm-tier-up"],
    // The longest test starts some twenty processes, which takes over 90 s on a slow machine.
    testTimeout: 240_000,
    hookTimeout: 90_000,
    expect: { poll: { timeout: 30_000, interval: 50 } },
  },
});
