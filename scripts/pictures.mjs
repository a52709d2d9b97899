// Makes the README's pictures again, from a demo of its own.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import os from "node:os";
import path from "node:path";
import { chromium } from "@playwright/test";
import sharp from "sharp";
import { findChromium } from "./chromium.mjs";
import { root } from "./run.mjs";

const dataDir = mkdtempSync(path.join(os.tmpdir(), "almoner-pictures-"));
const demo = spawn(process.execPath, [path.join(root, "bin/almoner.mjs"), "demo"], {
  env: { ...process.env, ALMONER_DATA_DIR: dataDir, PORT: process.env.PORT ?? "3900", LOG_LEVEL: "silent" },
  stdio: ["ignore", "pipe", "inherit"],
});
const ended = once(demo, "exit");

async function readBanner() {
  let text = "";
  for await (const chunk of demo.stdout.iterator({ destroyOnReturn: false }))
    if ((text += chunk).includes("Press Ctrl-C"))
      return (label) => new RegExp(`${label} +(\\S+)`).exec(text)[1];
  throw new Error("The demo did not start.");
}

async function save(page, name) {
  await page.waitForLoadState("networkidle");
  await sharp(await page.screenshot())
    .png({ palette: true, effort: 10 })
    .toFile(path.join(root, "docs/images", `${name}.png`));
}

let browser;
try {
  const banner = await readBanner();
  browser = await chromium.launch({
    executablePath: findChromium(),
    args: ["--disable-background-networking"],
  });
  const open = async (url, width, height, deviceScaleFactor) => {
    const page = await browser.newPage({ viewport: { width, height }, deviceScaleFactor });
    await page.goto(url);
    return page;
  };
  await save(await open(`${banner("Giving page")}?amount=50&frequency=monthly`, 390, 880, 2), "giving");

  const page = await open(banner("Dashboard"), 1380, 1010, 1.25);
  for (const label of ["Email", "Password"]) await page.getByLabel(label).fill(banner(label));
  await page.getByRole("button", { name: "Sign in" }).click();
  await page.getByRole("heading", { name: "Overview" }).waitFor();
  await save(page, "overview");
} finally {
  await browser?.close();
  demo.kill();
  await ended;
  rmSync(dataDir, { recursive: true, force: true });
}
