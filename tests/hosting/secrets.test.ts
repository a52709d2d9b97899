// Keys and secrets.json that are lost or wrong.
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { runningCluster } from "@/lib/platform/embedded/cluster";
import { SETTINGS } from "../formats/made-with";
import { stack } from "../support/org";
import { until } from "../support/processes";
import {
  embeddedSite,
  emptySite,
  kindsIn,
  OTHER_KEYS,
  secretsOf,
  siteOfFormat2,
  siteWithMonthlyGift,
} from "../support/installation-probes";

test("under wrong keys nothing claims to be well, and the gifts are restored without the passwords", async () => {
  const site = await siteWithMonthlyGift();
  await site.web.stop();
  const wrong = { ENCRYPTION_KEYS: OTHER_KEYS };
  const logged = site.log().length;
  const app = await site.startAll(wrong);
  await until(() => /Almoner (is ready|has started)/.test(site.log().slice(logged)), "the start");
  expect(site.log().slice(logged)).toMatch(/has a problem.*does not open the Syntch credentials of chapel/);
  expect(await site.status()).toEqual({ status: 503, ok: false, problems: ["keys"] });
  expect(kindsIn(await site.runWith(wrong, "doctor", "--json"))).toEqual(["keys"]);
  expect(await (await site.org.owner()).read("/dashboard/settings")).toContain("can’t read a saved password");
  await app.stop();

  const file = `${site.dir}.backup`;
  expect(await site.runWith(wrong, "backup", file)).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/holds every gift.*--without-secrets/),
  });
  const target = await emptySite({ ...wrong, PORT: site.env.PORT });
  expect((await target.run("restore", file)).stderr).toMatch(/--without-secrets.*Nothing was restored/);
  expect((await target.run("restore", file, "--without-secrets", "--json")).json()).toMatchObject({
    gifts: 1,
    forgotten: ["the Syntch credentials of chapel"],
  });
  expect((await target.run("export", "chapel")).stdout).toBe((await site.run("export", "chapel")).stdout);

  await target.startAll();
  expect((await target.status()).problems).toEqual(["keys"]);
  const config = { ...site.org.merchant.credentials, paymentMode: "production", baseUrl: stack.urls.proxy };
  writeFileSync(
    `${target.dir}.json`,
    JSON.stringify({ payment_gateway: "syntch", payment_gateway_config: config }),
  );
  await target.run("org", "gateway", "chapel", "--file", `${target.dir}.json`);
  await expect.poll(async () => (await target.status()).ok).toBe(true);
  expect((await site.org.give()).status).toBe(200);
  expect(await target.select("SELECT FROM connections")).toHaveLength(1);
});

test("a secrets.json that is deleted, emptied or replaced is never made anew, and can be put back or reset", async () => {
  const site = await embeddedSite();
  await site.addOrg();
  const file = `${site.dir}/secrets.json`;
  const original = readFileSync(file, "utf8");

  rmSync(file);
  expect(await site.run("start")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("secrets.json is missing"),
  });
  expect([existsSync(file), kindsIn(await site.run("doctor", "--json"))]).toEqual([false, ["keys"]]);
  const { ENCRYPTION_KEYS, ...withoutKeys } = JSON.parse(original);
  for (const [text, fault] of [
    ["", "not valid JSON"],
    [JSON.stringify(withoutKeys), "has no ENCRYPTION_KEYS"],
    [JSON.stringify({ ...withoutKeys, ENCRYPTION_KEYS, DATABASE_PASSWORD: "other" }), "another password"],
  ]) {
    writeFileSync(file, text);
    expect((await site.run("export", "chapel")).stderr).toMatch(new RegExp(`${fault}.*reset-secrets`));
    expect([readFileSync(file, "utf8"), runningCluster(site.dir)]).toEqual([text, null]);
  }
  writeFileSync(file, original);
  expect((await site.run("export", "chapel")).code).toBe(0);

  rmSync(file);
  expect((await site.run("reset-secrets")).stdout).toContain("can be opened again");
  expect(readFileSync(`${site.dir}/postgres.log`, "utf8")).not.toContain(secretsOf(site).DATABASE_PASSWORD);
  expect((await site.run("keys", "forget", "--json")).json().locked).toHaveLength(1);
  expect((await site.run("keys", "forget", "--yes")).stdout).toContain(
    "Forgot the Syntch credentials of chapel",
  );
  expect((await site.run("backup", `${site.dir}.backup`)).code).toBe(0);
});

test("a running server writes back a secrets.json that is deleted or emptied", async () => {
  const site = await embeddedSite();
  const app = await site.startWeb();
  const secrets = secretsOf(site);
  const file = `${site.dir}/secrets.json`;
  for (const [times, lose] of [() => rmSync(file), () => writeFileSync(file, "")].entries()) {
    lose();
    await until(() => site.log().split("has been written again").length > times + 1, "the file to come back");
    expect(secretsOf(site)).toEqual(secrets);
  }
  expect(await app.stop()).toBe(0);
});

test("where only some keys are lost, a restore can keep the other secrets", async () => {
  const site = await emptySite({ ENCRYPTION_KEYS: SETTINGS.ENCRYPTION_KEYS });
  const source = await siteOfFormat2();
  await source.select("UPDATE users SET totp_secret = 'aes256gcm:lost:lost' WHERE totp_secret IS NOT NULL");
  await source.run("backup", `${site.dir}.backup`);
  const restored = await site.run("restore", `${site.dir}.backup`, "--without-lost-secrets", "--json");
  expect(restored.json().forgotten).toEqual(["the two-step sign-in of owner@example.org"]);
});
