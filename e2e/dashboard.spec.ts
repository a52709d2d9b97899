import { readFileSync } from "node:fs";
import { expect } from "@playwright/test";
import { TOTP } from "otpauth";
import QRCode from "qrcode";
import { CARDS, linkIn, MONTHLY, newDonor, unique } from "../tests/support/client";
import { sharedStack } from "../tests/support/stack";
import { button, field, fill, isAccessible, newSite, PASSWORD, PHONE, sees, signIn, test } from "./support";

const open = (page, name: string) => page.getByRole("link", { name }).first().click();
const downloaded = async (page, name: string) =>
  readFileSync(await (await Promise.all([page.waitForEvent("download"), open(page, name)]))[0].path());

test("a new owner chooses a password, sees the first steps, and is shown where calls will go", async ({
  page,
}) => {
  const site = await newSite({ gateway: false, join: false });
  await page.goto(site.setupUrl);
  await isAccessible(page);
  await fill(page, { Password: PASSWORD });
  await button(page, "Save password").click();
  await sees(page, "You are all set");
  await isAccessible(page);
  await signIn(page, site);
  await sees(page, "Steps to your first gift");
  await isAccessible(page);
  await open(page, "Connect your Syntch or Stripe account");
  await sees(page, "Calls will go to https://syntch-sandbox.simpay.net/api. Routing is direct.");
  await field(page, "Sandbox Mode").uncheck();
  await sees(page, "Calls will go to https://syntch.simpay.net/api. Routing is direct.");
  await expect(field(page, "Merchant Key")).toHaveAccessibleDescription(/not an API key/);
  await expect(field(page, "Username")).toHaveAccessibleDescription(/API auth username/);
  await expect(field(page, "Processor ID (optional)")).toBeVisible();
  await fill(page, { "Base URL": "proxy.example.org", Username: "kept" });
  await button(page, "Save").click();
  await expect(field(page, "Base URL")).toHaveAccessibleDescription(/must start with https/);
  await expect(field(page, "Username")).toHaveValue("kept");
});

test("a treasurer finds, refunds, corrects, records, imports and exports gifts, and sends statements", async ({
  page,
}) => {
  const site = await newSite({ mode: "production" });
  const donor = { ...newDonor(), firstName: "Quinn" };
  await site.give({ donor, amount: 100 });
  await site.give();
  await signIn(page, site);

  await open(page, "Gifts");
  await page.locator("summary", { hasText: "Search" }).click();
  await fill(page, { Search: "quinn" });
  await button(page, "Filter").click();
  await expect(page).toHaveURL(/q=quinn/);
  await page.locator('td[data-label="Date"] a').click();
  await fill(page, { "Amount to refund": "30" });
  await button(page, "Refund").click();
  await sees(page, "A refund of $30.00 was made.");
  await button(page, "Resend receipt").click();
  await expect.poll(async () => (await site.mail(donor.email, /receipt/)).text).toContain("$70.00");

  await open(page, "Quinn Donor");
  await page.getByText("Correct these details").click();
  await fill(page, { "Last name": "Corrected" });
  await button(page, "Save details").click();
  await expect(page.getByRole("heading", { name: "Quinn Corrected" })).toBeVisible();

  await page.goto(`${site.url}/dashboard/gifts/new`);
  await fill(page, {
    Amount: "$1,000",
    "First name": "Q",
    "Email (optional)": donor.email,
    "Check number (optional)": "101",
  });
  await button(page, "Record gift").click();
  await sees(page, "Recorded as a check gift.");

  await open(page, "Import");
  const rows = Array.from({ length: 30 }, (_, index) => `1/2/2024;Donor ${index};10`).join("\n");
  await expect(field(page, "CSV or Excel file")).toBeEnabled();
  await field(page, "CSV or Excel file").setInputFiles({
    name: "old.csv",
    mimeType: "text/csv",
    buffer: Buffer.from(`Date;Name;Sum\n${rows}`),
  });
  await sees(page, "No column holds an amount");
  await field(page, "Amount").selectOption("Sum");
  await sees(page, "30 new gifts, $300.00 in all.");
  await isAccessible(page);
  await button(page, "Import 30 gifts").click();
  await open(page, "See the gifts");
  await open(page, "Older");
  await expect(page.locator("tbody tr")).toHaveCount(8);
  expect((await downloaded(page, "Export CSV")).toString().trim().split("\n")).toHaveLength(34);

  await open(page, "Overview");
  await sees(page, "$1,095.00");
  await page.goto(
    `${site.url}/dashboard/statements?year=${/^(\d{4})-/m.exec((await site.cli("export", site.slug)).stdout)[1]}`,
  );
  await button(page, "Send all statements").click();
  await button(page, "Yes, send them").click();
  // The tests' installation has no mail server.
  await sees(page, "2 could not be sent");
  await open(page, "Messages");
  await sees(page, "No mail server is set.");
  await isAccessible(page);
});

test("an owner brands the page, runs the checklist, makes a key, invites a viewer and turns on two-step sign-in", async ({
  page,
}) => {
  const site = await newSite();
  await signIn(page, site);
  await open(page, "Settings");
  await button(page, "Run the checklist").click();
  await expect(page.getByRole("list", { name: "Results" }).getByText("Passed")).toHaveCount(12);
  expect(JSON.parse((await downloaded(page, "Report of")).toString()).result).toBe("passed");

  await open(page, "Giving page");
  await open(page, "Look and amounts");
  await expect(field(page, "Logo file")).toBeEnabled();
  await field(page, "Logo file").setInputFiles({
    name: "logo.png",
    mimeType: "image/png",
    buffer: Buffer.from("<svg onload=alert(1)>"),
  });
  await sees(page, "must be a PNG, JPEG or WebP");
  await field(page, "Logo file").setInputFiles({
    name: "logo.png",
    mimeType: "image/png",
    buffer: await QRCode.toBuffer("logo"),
  });
  await sees(page, "The logo is saved");
  await fill(page, { Message: "Thanks, <friend>", Color: "#ffdd00", "Suggested amounts": "$7, $1,500" });
  await button(page, "Save").click();
  await sees(page, "The giving page is updated");
  await page.goto(site.givingUrl);
  await sees(page, "Thanks, <friend>");
  await button(page, "$1,500").click();
  expect(await page.locator("header img").evaluate((image) => image.naturalWidth)).toBeGreaterThan(0);
  await isAccessible(page);

  await page.goto(`${site.url}/dashboard/settings/integrations`);
  await fill(page, { "What is the key for?": "Accounts" });
  await button(page, "Create key").click();
  await sees(page, /^alm_/);

  const invited = `${unique("viewer")}@example.org`;
  await open(page, "Team");
  await fill(page, { Email: invited });
  await button(page, "Send invitation").click();
  await sees(page, "Invited as viewer");

  await open(page, "Your account");
  await button(page, "Set up").click();
  const secret = await page.locator("form code").innerText();
  await isAccessible(page);
  await fill(page, { "Code from the app": new TOTP({ secret }).generate(), "Your password": PASSWORD });
  await button(page, "Turn on").click();
  await sees(page, "recovery codes left");
  const [recovery] = (await page.locator(".secret").innerText()).split("\n");
  await button(page, "Sign out").click();
  await fill(page, { Email: site.email, Password: PASSWORD });
  await button(page, "Sign in").click();
  await fill(page, { Code: recovery });
  await button(page, "Sign in").click();
  await sees(page, "Sandbox mode.");

  await page.goto(linkIn(await site.mail(invited, /invited/)));
  await fill(page, { Password: PASSWORD });
  await button(page, "Save password").click();
  await sees(page, "You are all set");
  await signIn(page, { ...site, email: invited });
  await expect(page.getByRole("link", { name: "Settings" })).toHaveCount(0);
});

test("every page is accessible at phone and desktop width", async ({ page }) => {
  test.slow();
  const site = await newSite();
  await signIn(page, site);
  await page.goto(`${site.url}/dashboard/settings/integrations`);
  await fill(page, { "Webhook address": sharedStack().env.WEBHOOK_ALLOWED_ORIGINS });
  await button(page, "Add webhook").click();
  await sees(page, /^whsec_/);
  const { donationId, recurringGiftId } = (await site.give(MONTHLY)).body;
  await site.give({ card: CARDS.noFunds });
  await site.merchant.fault({ call: "tokenize" });
  await site.tokenize();
  const [{ body: sale }] = await site.merchant.requests("sale");
  await site.merchant.portal("POST", "/v2/transactions/bcp", sale);
  await site.cli("reconcile", site.slug);
  await page.goto(`${site.url}/dashboard/donors`);
  const donorPage = await page.locator("tbody a").getAttribute("href");

  const settings = ["", "/giving-page", "/organization", "/team", "/integrations", "/server", "/audit"].map(
    (tab) => `settings${tab}`,
  );
  const dashboard = [
    "",
    "gifts",
    "gifts/new",
    `gifts/${donationId}`,
    "recurring",
    `recurring/${recurringGiftId}`,
    "donors",
    "attention",
    "funds",
    "messages",
    "search?q=test",
    "settings/connections/new",
    "statements",
    "donors/review",
    "batches",
    "deposits",
    "import",
    "share",
    "gateway",
    "account",
    ...settings,
  ];
  for (const route of [
    ...dashboard.map((rest) => `/dashboard/${rest}`),
    donorPage,
    "/forgot",
    "/setup/spent",
    "/nothing-here",
    `/give/${site.slug}`,
  ]) {
    await page.goto(site.url + route);
    await page
      .locator("details:not([name])")
      .evaluateAll((all) => all.forEach((details) => (details.open = true)));
    for (const viewport of [PHONE, { width: 1280, height: 800 }]) {
      await page.setViewportSize(viewport);
      await isAccessible(page);
    }
  }
});
