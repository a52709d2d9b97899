// Installs the package in an empty folder outside the checkout, and takes a gift there.
// With an argument, such as git+file:///path/to/almoner, it installs that instead of a fresh `npm pack`.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { lstatSync, readdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import sharp from "sharp";
import { call, donorClient, MONTHLY, signIn } from "../support/client";
import { reservePort } from "../support/ports";
import { launch } from "../support/processes";
import { tempDir } from "../support/stack";

const dir = tempDir();
// Without npm's own variables, which would point the inner npm back at this checkout.
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^npm_(package|lifecycle|config_(local_)?prefix)|^INIT_CWD$/.test(name),
  ),
);
const run = (cwd: string, ...[command, ...args]: string[]) =>
  execFileSync(command, args, { cwd, env, encoding: "utf8", stdio: ["ignore", "pipe", "pipe"] });
const filesIn = (folder: string) => readdirSync(folder, { recursive: true }).map(String).sort();
const snapshot = () =>
  filesIn(`${dir}/node_modules`).map((file) => `${file} ${lstatSync(`${dir}/node_modules/${file}`).mtimeMs}`);

try {
  const source =
    process.argv[2] ?? `${dir}/${run(".", "npm", "pack", "--silent", "--pack-destination", dir).trim()}`;
  writeFileSync(`${dir}/package.json`, '{ "private": true }');
  run(dir, "npm", "install", "--no-audit", "--no-fund", "--prefer-offline", source);
  const shipped = filesIn(`${dir}/node_modules/almoner`).filter((file) => !file.startsWith("node_modules"));
  assert.deepEqual(
    shipped.filter((file) =>
      /^(tests|e2e|bench|\.almoner|\.env$|\.next\/(server\/route-)?cache)|secrets\.json|\.test\./.test(file),
    ),
    [],
    "The package holds tests, data or secrets.",
  );
  assert.ok(shipped.includes("deploy/nginx.conf"), "The package lacks the file that the docs say to copy.");
  assert.match(run(dir, "npx", "almoner", "--help"), /demo/);

  const before = snapshot();
  const log = `${dir}/demo.log`;
  const demo = await launch(
    { PORT: String(await reservePort()), ALMONER_DATA_DIR: `${dir}/data` },
    ["demo"],
    log,
    "/api/health",
    realpathSync(`${dir}/node_modules/.bin/almoner`),
    dir,
  );
  try {
    const { body } = await donorClient(demo.url, 1).give(MONTHLY);
    assert.equal(body.status, "succeeded");
    const { cookie } = await signIn(
      demo.url,
      "admin@example.org",
      /Password +(\w+)/.exec(readFileSync(log, "utf8"))[1],
    );
    const get = async (route: string) =>
      (await call(demo.url + route, { method: "GET", headers: { Cookie: cookie } })).text;
    assert.match(await get(/\/_next\/static\/[^"]+\.js/.exec(await get("/give/demo"))[0]), /function|=>/);
    assert.match(await get("/icon.svg"), /^<svg/);
    assert.match(await get("/dashboard/recurring"), new RegExp(body.subscriptionId));
    assert.match(await get(`/dashboard/gifts/${body.donationId}/receipt?orgId=1`), /^%PDF/);
    // Each of these is read by a program of its own.
    const upload = (route: string, body: string | Buffer) =>
      fetch(`${demo.url}/dashboard/${route}?orgId=1`, {
        method: "POST",
        headers: { Cookie: cookie, Origin: demo.url },
        body,
      });
    const imported = await upload("import/file", "Date,Name,Amount\n1/2/2025,Ann Lee,5");
    assert.match(await imported.text(), /"imported":1,/);
    const picture = sharp({ create: { width: 9, height: 9, channels: 3, background: "teal" } });
    assert.equal((await upload("settings/picture", await picture.png().toBuffer())).status, 200);
  } catch (error) {
    console.error(readFileSync(log, "utf8").slice(-3000));
    throw error;
  } finally {
    await demo.stop();
  }
  const known = new Set(before);
  assert.deepEqual(
    snapshot().filter((entry) => !known.has(entry)),
    [],
    "Something was written inside node_modules.",
  );
  console.log("The installed package took a gift, and wrote nothing inside node_modules.");
} finally {
  rmSync(dir, { recursive: true, force: true });
}
