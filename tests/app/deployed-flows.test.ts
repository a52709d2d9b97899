// The core browser flows, pointed at an address and an account through settings, as QA runs them.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { text } from "node:stream/consumers";
import { expect, test } from "vitest";
import { APP, newOrg, PASSWORD, stack } from "../support/org";

async function runFlows(change = {}) {
  const org = await newOrg({ gateway: false });
  const { username, password, merchantKey } = org.merchant.credentials;
  const settings = {
    E2E_APP_URL: APP,
    E2E_ORG_SLUG: org.slug,
    E2E_ADMIN_EMAIL: (await org.member()).email,
    E2E_ADMIN_PASSWORD: PASSWORD,
    E2E_OUTPUT_DIR: `${stack.dir}/${org.slug}`,
    E2E_SYNTCH_USERNAME: username,
    E2E_SYNTCH_PASSWORD: password,
    E2E_SYNTCH_MERCHANT_KEY: merchantKey,
    E2E_SYNTCH_BASE_URL: stack.urls.proxy,
    ...change,
  };
  const child = spawn("npx", ["playwright", "test"], {
    env: { ...process.env, ...settings },
    stdio: ["ignore", "pipe", "inherit"],
  });
  const [output, [code]] = await Promise.all([text(child.stdout), once(child, "close")]);
  return { org, settings, output, code };
}

test("they pass against the address and account in the settings", async () => {
  const { org, code, output } = await runFlows();
  expect(code, output).toBe(0);
  expect(await org.merchant.approved()).toHaveLength(2);
});

test("a failure leaves a screenshot, and no credential in any file or output", async () => {
  const { settings, output, code } = await runFlows({
    E2E_SYNTCH_PASSWORD: "a-wrong-secret",
    E2E_WAIT_MS: "4000",
  });
  const files = readdirSync(settings.E2E_OUTPUT_DIR, { recursive: true, withFileTypes: true }).filter(
    (entry) => entry.isFile(),
  );
  const kept = output + files.map((file) => readFileSync(`${file.parentPath}/${file.name}`, "latin1")).join();
  expect([
    code,
    files.some(({ name }) => name === "failure.png"),
    files.some(({ name }) => name.endsWith(".zip")),
  ]).toEqual([1, true, false]);
  for (const secret of [
    settings.E2E_SYNTCH_PASSWORD,
    settings.E2E_SYNTCH_USERNAME,
    settings.E2E_SYNTCH_MERCHANT_KEY,
    PASSWORD,
  ])
    expect(kept).not.toContain(secret);
});
