import { execFile, execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import path from "node:path";
import { promisify } from "node:util";
import { expect, onTestFinished, test } from "vitest";
import { tempDir } from "../support/stack";

const USUAL = "/@made-up/tool/-/tool-1.0.0.tgz";
const hashOf = (bytes) => `sha512-${createHash("sha512").update(bytes).digest("base64")}`;

/** A project of one package, and a registry that keeps that package at `address`. */
async function project({ address = USUAL, lockedHash = "" } = {}) {
  const folder = tempDir();
  const write = (file, value) => writeFileSync(path.join(folder, file), JSON.stringify(value));
  const tool = { name: "@made-up/tool", version: "1.0.0" };
  mkdirSync(path.join(folder, "package"));
  write("package/package.json", tool);
  const tarball = execFileSync("tar", ["-cz", "package"], { cwd: folder });

  const asked: string[] = [];
  const server = createServer((request, response) => {
    const url = decodeURIComponent(request.url ?? "");
    asked.push(url);
    const versions = { [tool.version]: { ...tool, dist: { tarball: registry + address } } };
    if (url === address) response.end(tarball);
    else if (url === `/${tool.name}`) response.end(JSON.stringify({ name: tool.name, versions }));
    else response.writeHead(404).end("{}");
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const registry = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  onTestFinished(() => {
    server.close();
    rmSync(folder, { recursive: true });
  });

  const dependencies = { [tool.name]: tool.version };
  const locked = { version: tool.version, integrity: lockedHash || hashOf(tarball) };
  write("package.json", { dependencies });
  write("package-lock.json", {
    lockfileVersion: 3,
    packages: { "": { dependencies }, [`node_modules/${tool.name}`]: locked },
  });
  for (const file of [".npmrc", "scripts/install.mjs", "scripts/run.mjs"])
    cpSync(file, path.join(folder, file));

  const env = {
    PATH: process.env.PATH,
    HOME: folder,
    NODE_ENV: "test" as const,
    npm_config_registry: registry,
    npm_config_noproxy: "127.0.0.1",
    npm_config_update_notifier: "false",
    npm_config_fetch_retries: "0",
  };
  const script = 'import("./scripts/install.mjs").then((it) => it.install())';
  return {
    asked,
    install: () => promisify(execFile)(process.execPath, ["-e", script], { cwd: folder, env }),
    isInstalled: () => existsSync(path.join(folder, "node_modules", tool.name, "package.json")),
    lockfile: () => readFileSync(path.join(folder, "package-lock.json"), "utf8"),
  };
}

test("the first start fetches only the packages, and leaves the lockfile alone", async () => {
  const { asked, install, isInstalled, lockfile } = await project();
  const before = lockfile();
  await install();
  expect(asked).toEqual([USUAL]);
  expect(isInstalled()).toBe(true);
  expect(lockfile()).toBe(before);
});

test("a registry that keeps its packages elsewhere is asked where", async () => {
  const { install, isInstalled } = await project({ address: "/files/1.tgz" });
  expect((await install()).stderr).toContain("Trying a plain npm ci");
  expect(isInstalled()).toBe(true);
});

test("a package that isn't the locked one is refused", async () => {
  const { install, isInstalled } = await project({ lockedHash: hashOf("something else") });
  await expect(install()).rejects.toThrow("EINTEGRITY");
  expect(isInstalled()).toBe(false);
});
