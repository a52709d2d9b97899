#!/usr/bin/env node
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";

const program = new URL("../dist/cli/main.js", import.meta.url);
if (!existsSync(program)) {
  console.error("Almoner is not built yet. Run `npm install` in its folder.");
  process.exit(1);
}
if (existsSync(".env")) process.loadEnvFile(".env");
process.env.ALMONER_ROOT = fileURLToPath(new URL("..", import.meta.url));
process.env.NEXT_TELEMETRY_DISABLED = "1";
await import(program.href);
