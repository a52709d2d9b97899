import { defineConfig } from "@playwright/test";
import { findChromium } from "./scripts/chromium.mjs";

const isDeployed = Boolean(process.env.E2E_APP_URL);

export default defineConfig({
  testDir: "e2e",
  // The other journeys need the simulator's controls and the outbox.
  testMatch: isDeployed ? "core.spec.ts" : "*.spec.ts",
  globalSetup: isDeployed ? undefined : "./tests/support/global-setup.ts",
  globalTeardown: "./e2e/remove-page-notes.ts",
  outputDir: process.env.E2E_OUTPUT_DIR ?? "test-results/browser",
  workers: 1,
  timeout: 240_000,
  expect: { timeout: Number(process.env.E2E_WAIT_MS ?? 30_000) },
  use: {
    // A trace records cookies and everything that is typed. A failure leaves a masked screenshot instead.
    trace: "off",
    screenshot: "off",
    actionTimeout: 30_000,
    launchOptions: {
      executablePath: findChromium(),
      args: [
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--disable-quic",
        ...(isDeployed
          ? []
          : ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1"]),
      ],
    },
  },
});
