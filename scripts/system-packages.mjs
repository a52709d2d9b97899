// Installs what the tests need from Debian, where it may. Run by itself, it needs no node_modules.
import { existsSync } from "node:fs";
import { findChromium } from "./chromium.mjs";
import { findNginx } from "./nginx.mjs";
import { findPgBouncer } from "./pgbouncer.mjs";
import { tryRun } from "./run.mjs";

const missing = [
  !findChromium() && "chromium-headless-shell",
  !findPgBouncer() && "pgbouncer",
  !findNginx() && "nginx",
].filter(Boolean);
const mayInstall = process.getuid?.() === 0 && existsSync("/etc/debian_version");
if (missing.length > 0 && mayInstall && tryRun("apt-get", ["update", "-qq"]) === 0)
  // One by one, so that a name which this system lacks doesn't cost it the others.
  for (const name of missing)
    tryRun("apt-get", ["install", "-y", "-qq", name], { DEBIAN_FRONTEND: "noninteractive" });
