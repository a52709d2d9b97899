// The flows that make an installation usable. They run against the simulator, or against the address and sandbox
// account in the E2E_ settings; see docs/testing.md.
import { expect } from "@playwright/test";
import { CARDS } from "../tests/support/client";
import { button, field, fillGift, fillSecret, newSite, PHONE, sees, signIn, test } from "./support";

function setting(name: string) {
  if (!process.env[name]) throw new Error(`${name} is needed when E2E_APP_URL is set.`);
  return process.env[name];
}

function deployedSite() {
  const url = setting("E2E_APP_URL").replace(/\/$/, "");
  const syntch = {
    username: setting("E2E_SYNTCH_USERNAME"),
    password: setting("E2E_SYNTCH_PASSWORD"),
    merchantKey: setting("E2E_SYNTCH_MERCHANT_KEY"),
    baseUrl: process.env.E2E_SYNTCH_BASE_URL ?? "",
  };
  return {
    url,
    syntch,
    email: setting("E2E_ADMIN_EMAIL"),
    password: setting("E2E_ADMIN_PASSWORD"),
    givingUrl: `${url}/give/${setting("E2E_ORG_SLUG")}`,
  };
}

test("an organization saves its Syntch settings, takes gifts, handles a decline and cancels", async ({
  page,
}) => {
  const site = process.env.E2E_APP_URL ? deployedSite() : await newSite({ gateway: false });
  const [card, declineCard] = [
    process.env.E2E_CARD ?? CARDS.visa,
    process.env.E2E_DECLINE_CARD ?? CARDS.noFunds,
  ];
  const hosts = new Set();
  page.on("request", (request) => request.url().startsWith("http") && hosts.add(new URL(request.url()).host));

  await test.step("save and test the settings", async () => {
    await signIn(page, site);
    await page.goto(`${site.url}/dashboard/share`);
    await expect(
      field(page, "Link"),
      "The admin's first organization must be the one under test.",
    ).toHaveValue(site.givingUrl);
    await page.goto(`${site.url}/dashboard/settings`);
    await expect(button(page, "Save")).toBeEnabled();
    expect(
      await field(page, "Sandbox Mode").isChecked(),
      "These flows overwrite the settings, so they refuse an organization in production mode.",
    ).toBe(true);
    const { baseUrl, username, password, merchantKey } = site.syntch;
    for (const [label, value] of Object.entries({
      "Base URL": baseUrl,
      Username: username,
      Password: password,
      "Merchant Key": merchantKey,
    }))
      await fillSecret(field(page, label), value);
    await sees(page, `Routing is ${baseUrl ? "proxied" : "direct"}`);
    await button(page, "Test connection").click();
    await sees(page, "The connection works");
    await button(page, "Save").click();
    await sees(page, "Saved credentials: Active");
  });

  await page.setViewportSize(PHONE);
  const email = await test.step("a decline keeps what was typed, and another card gives $10", async () => {
    await page.goto(site.givingUrl);
    await sees(page, "Sandbox mode");
    const typed = await fillGift(page, { card: declineCard });
    await button(page, "Give $10.00").click();
    await sees(page, /your card was declined: .+ Nothing was charged/);
    await expect(field(page, "Email")).toHaveValue(typed);
    await fillSecret(field(page, "Card number"), card);
    await button(page, "Give $10.00").click();
    await sees(page, `Your gift of $10.00 was charged to your`);
    return typed;
  });

  await test.step("a monthly gift is set up", async () => {
    await button(page, "Make another gift").click();
    await fillGift(page, { amount: "5", email, card, frequency: "Monthly" });
    await sees(page, /\$5\.00 is charged today\. The next charge is on \w+ \d+, \d{4}.*until you cancel/);
    await button(page, "Give $5.00 monthly").click();
    await sees(page, "Your monthly gift of $5.00 is set up");
  });

  await page.setViewportSize({ width: 1280, height: 800 });
  await test.step("the dashboard shows all three, and cancels the monthly gift", async () => {
    await page.goto(`${site.url}/dashboard/gifts?q=${email}`);
    const paid = (amount) => new RegExp(`\\$${amount}\\.00.*ending ${card.slice(-4)}Succeeded`);
    await expect(page.locator("tbody tr")).toHaveText([paid(5), paid(10), /Declined.+/]);
    await page.goto(`${site.url}/dashboard/recurring?q=${email}`);
    await expect(page.locator('td[data-label="Subscription ID"]')).toHaveText(/^\d+$/);
    await button(page, "Cancel").click();
    await button(page, "Yes, cancel it").click();
    await expect(page.locator('td[data-label="Status"]')).toHaveText("Cancelled");
    if (site.merchant) expect((await site.merchant.ledger()).contracts).toEqual([]);
  });
  expect([...hosts]).toEqual([new URL(site.url).host]);
});
