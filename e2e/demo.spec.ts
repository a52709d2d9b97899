import { readFileSync, rmSync } from "node:fs";
import { expect } from "@playwright/test";
import { call } from "../tests/support/client";
import { reservePort } from "../tests/support/ports";
import { launch } from "../tests/support/processes";
import { tempDir } from "../tests/support/stack";
import { button, field, fill, fillCard, fillGift, isAccessible, PHONE, sees, signIn, test } from "./support";

let dir: string, demo, banner: string;

test.beforeAll(async () => {
  dir = tempDir();
  demo = await launch(
    { ALMONER_DATA_DIR: dir, PORT: String(await reservePort()) },
    ["demo"],
    `${dir}/demo.log`,
  );
  await expect.poll(() => (banner = readFileSync(`${dir}/demo.log`, "utf8"))).toContain("Press Ctrl-C");
});

test.afterAll(async () => {
  await demo?.stop();
  rmSync(dir, { recursive: true });
});

test("on the demo's pretend phone, one texts, follows the link and gives", async ({ page }) => {
  await page.setViewportSize(PHONE);
  await page.goto(/http\S+\/phone/.exec(banner)[0]);
  await field(page, "Message").fill("$42.50 miss monthly");
  await button(page, "Send").click();
  await sees(page, "Tap to give $42.50 monthly to Missions. Nothing is charged yet.");
  await isAccessible(page);

  await page.getByRole("link").click();
  await expect(field(page, "Amount")).toHaveValue("42.50");
  await expect(button(page, "Continue")).toBeEnabled();
  await button(page, "Continue").click();
  await fill(page, {
    "First name": "Pat",
    "Last name": "Example",
    Email: "texter@example.org",
    "Street address": "1 Main St",
  });
  await fillCard(page);
  await button(page, "Give $42.50 monthly").click();
  await sees(page, /Your gift of \$42\.50 was charged.*Missions/);
});

// Last, since it leaves a merchant down.
test("the demo sends its school's fund to a second merchant, and stays open while the first is down", async ({
  page,
}) => {
  const control = (name: string, body?: object) =>
    call(`${/Simulator +(\S+)\/api/.exec(banner)[1]}/control/${name}`, {
      method: body ? "POST" : "GET",
      body,
    });
  async function give(amount: number, fund: string) {
    await page.goto(`${demo.url}/give/demo?fund=${fund}`);
    const email = await fillGift(page, { amount: String(amount) });
    // Any error that is shown, however briefly, is remembered.
    await page.evaluate(() =>
      new MutationObserver(
        () => (window.troubled ||= Boolean(document.querySelector(".notice.bad"))),
      ).observe(document.body, { childList: true, subtree: true }),
    );
    await button(page, `Give $${amount}.00`).click();
    await sees(page, `Your gift of $${amount}.00 was charged`);
    expect(await page.evaluate(() => window.troubled)).toBe(false);
    const takers = [];
    for (const merchant of ["1001", "1002"])
      for (const { cents } of (await control(`ledger?merchantKey=${merchant}`)).body.transactions)
        if (cents === amount * 100) takers.push(merchant);
    return { email, takers };
  }

  await page.setViewportSize(PHONE);
  expect([(await give(11, "Missions")).takers, (await give(12, "School Fund")).takers]).toEqual([
    ["1001"],
    ["1002"],
  ]);
  await control("faults", { merchantKey: "1001", call: "sale", status: 405 });
  expect((await give(13, "Missions")).takers).toEqual(["1002"]);
  await control("faults", { merchantKey: "1001", action: "drop", times: 1e6 });
  const { email, takers } = await give(14, "Missions");
  expect(takers).toEqual(["1002"]);

  await signIn(page, {
    url: demo.url,
    email: "admin@example.org",
    password: /Password +(\w+)/.exec(banner)[1],
  });
  await page.goto(`${demo.url}/dashboard/gifts?q=${email}`);
  await page.locator('td[data-label="Date"] a').click();
  await sees(page, /It goes through “School”, the fallback of rule 4/);
});
