import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

export default defineConfig({
  resolve: { alias: { "@": here("."), "server-only": here("scripts/empty.mjs") } },
  test: {
    include: ["tests/**/*.test.ts"],
    globalSetup: "tests/support/global-setup.ts",
    setupFiles: ["tests/support/loopback-only.mjs", "tests/support/setup.ts"],
    // One file at a time: the tests' gateway timeout is short, and a crowded machine would set it off.
    // scripts/test.mjs keeps two such runs going.
    fileParallelism: false,
    // The longest test starts some twenty processes, which takes over 90 s on a slow machine.
    testTimeout: 240_000,
    hookTimeout: 90_000,
    expect: { poll: { timeout: 30_000, interval: 100 } },
  },
});
