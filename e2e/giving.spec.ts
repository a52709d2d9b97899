import http from "node:http";
import { expect } from "@playwright/test";
import { addDays, utcDay } from "@/lib/input/days";
import { call, cardNumber, CARDS, EXPIRY_YEAR, inParallel } from "../tests/support/client";
import { serve } from "../tests/support/stack";
import {
  addFund,
  button,
  field,
  fill,
  fillGift,
  fillSecret,
  isAccessible,
  newSite,
  PHONE,
  sees,
  signIn,
  test,
} from "./support";

test.use({ viewport: PHONE });

test("a gift can be made with the keyboard alone", async ({ page }) => {
  const site = await newSite();
  await page.goto(site.givingUrl);
  await expect(button(page, "Continue")).toBeEnabled();
  const tabTo = async (target) => {
    for (
      let presses = 0;
      presses < 12 && !(await target.evaluate((element) => element === document.activeElement));
      presses++
    )
      await page.keyboard.press("Tab");
    await expect(target).toBeFocused();
  };
  await tabTo(button(page, "$25"));
  await page.keyboard.press("Space");
  await tabTo(button(page, "Continue"));
  await page.keyboard.press("Enter");
  await expect(page.getByRole("heading", { name: "$25.00 once" })).toBeFocused();
  for (const [label, text] of Object.entries({
    "First name": "Kim",
    "Last name": "Keys",
    Email: "kim@example.org",
    "Card number": CARDS.visa,
    Expiry: `12${EXPIRY_YEAR}`,
    CVV: "012",
    ZIP: "02134",
  })) {
    await tabTo(field(page, label));
    await page.keyboard.type(text);
  }
  await expect(field(page, "Card number")).toHaveValue("4111 1111 1111 1111");
  await expect(field(page, "Expiry")).toHaveValue(`12/${EXPIRY_YEAR}`);
  await sees(page, "Visa");
  await tabTo(page.getByLabel("cover the processing fee"));
  await page.keyboard.press("Space");
  await tabTo(button(page, "Give $26.06"));
  await page.keyboard.press("Enter");
  await page.keyboard.press("Enter");
  await expect(page.getByRole("heading", { name: "Thank you, Kim!" })).toBeFocused();
  await isAccessible(page);
  expect((await site.merchant.approved()).map(({ cents }) => cents)).toEqual([2606]);
});

test("errors stand beside their fields, and a card from abroad has its own postal code", async ({ page }) => {
  const site = await newSite();
  await page.goto(site.givingUrl);
  await isAccessible(page);
  await fill(page, { Amount: "1.000" });
  await button(page, "Continue").click();
  await expect(field(page, "Amount")).toHaveAccessibleDescription(/two amounts/);
  await expect(field(page, "Amount")).toBeFocused();
  await fillGift(page, { amount: "1,000", card: "378282246310005", frequency: "Weekly" });
  await fill(page, { "Street address": "", ZIP: "K1A 0B1" });
  await button(page, /^Give/).click();
  for (const [label, error] of Object.entries({
    CVV: /4-digit/,
    ZIP: /five-digit/,
    "Street address": /recurring gift needs/,
  }))
    await expect(field(page, label)).toHaveAccessibleDescription(error);
  await expect(field(page, "CVV")).toBeFocused();
  await expect(field(page, "Card number")).toHaveAttribute("autocomplete", "cc-number");
  await isAccessible(page);
  expect(await site.merchant.requests("tokenize")).toEqual([]);

  await button(page, "Card from outside the US?").click();
  await field(page, "Country").selectOption("Canada");
  await fill(page, { CVV: "1234", "Street address": "1 Rue Exemple" });
  await button(page, "Give $1,000.00 weekly").click();
  await sees(page, "Your weekly gift of $1,000.00 is set up");
  expect((await site.merchant.requests("sale"))[0].body.billingAddress).toMatchObject({
    postalCode: "K1A 0B1",
    countryCode: "CA",
  });
});

test("a link presets the gift, and a later start charges nothing today", async ({ page }) => {
  const site = await newSite();
  await addFund(site, "Roof");
  await page.goto(`${site.givingUrl}?fund=roof&amount=50&frequency=monthly`);
  await expect(field(page, "Amount")).toHaveValue("50");
  await expect(field(page, "Monthly")).toBeChecked();
  await fillGift(page, { amount: "50", frequency: "Monthly" });
  await page.getByText("Add a note").click();
  await fill(page, { "Start date": addDays(utcDay(new Date()), 7), Note: "In memory of Sam" });
  await sees(page, "Nothing is charged today. $50.00 is charged on");
  await button(page, /^Give/).click();
  await sees(page, "Nothing was charged today.");
  expect(await site.merchant.ledger()).toMatchObject({ transactions: [], contracts: [{ cents: 5000 }] });
  await signIn(page, site);
  await page.goto(`${site.url}/dashboard/recurring`);
  await sees(page, "Monthly, Roof");
});

test("an unknown gift says so, survives a reload, and turns into thanks by itself", async ({ page }) => {
  const site = await newSite();
  await site.merchant.control("settings", { reportLagMs: 3_600_000 });
  await site.merchant.fault({ call: "sale", when: "after", action: "hang" });
  await page.goto(site.givingUrl);
  await fillGift(page);
  await button(page, /^Give/).click();
  await sees(page, "we are confirming your gift; please don't give again");
  expect(await page.evaluate(() => JSON.stringify([sessionStorage, localStorage]))).not.toMatch(/4111|cvv/);
  await page.reload();
  await sees(page, "we are confirming your gift");
  await expect(button(page, /^Give/)).toBeHidden();
  await isAccessible(page);
  await site.merchant.control("settings", { reportLagMs: 0 });
  await sees(page, "Your gift of $10.00 was charged");
  expect(await site.merchant.requests("sale")).toHaveLength(1);
});

test("a phone that loses the answer is not charged twice", async ({ page }) => {
  const site = await newSite();
  await page.goto(site.givingUrl);
  await fillGift(page);
  await page.route(page.url(), (route) => route.fetch().then(() => route.abort()));
  await button(page, /^Give/).click();
  await sees(page, "Your gift of $10.00 was charged");
  expect(await site.merchant.requests("sale")).toHaveLength(1);
});

test("while cards are being tested, a real browser solves the proof of work and gives", async ({ page }) => {
  const site = await newSite();
  const solverLoads = [];
  page.on(
    "response",
    async (response) =>
      response.url().endsWith(".js") &&
      (await response.text().catch(() => "")).includes("keyPrefix") &&
      solverLoads.push(response.url()),
  );
  await page.goto(site.givingUrl);
  await fillGift(page);
  await inParallel(120, 20, (index) => site.give({ card: cardNumber(index, "400099") }));
  expect([(await site.tokenize()).status, solverLoads]).toEqual([429, []]);
  await button(page, /^Give/).click();
  await sees(page, "Your gift of $10.00 was charged");
  expect(solverLoads).toHaveLength(1);
});

test("in a crowd, the proof of work is solved while the donor types, and a link keeps its tracking", async ({
  page,
}) => {
  const site = await newSite();
  const challenge = new URL(`/api/payment/challenge?orgId=${site.id}&ifCrowded=1`, site.givingUrl).href;
  await inParallel(50, 5, () => call(challenge, { method: "GET" }));
  // The proof is the only thing that the page encodes so.
  await page.addInitScript(() => {
    const encode = btoa;
    window.btoa = (text) => ((window.isSolved ||= text.includes("derivedKey")), encode(text));
  });
  await page.goto(`${site.givingUrl}?utm_source=news`);
  await fillGift(page);
  await page.waitForFunction(() => window.isSolved, null, { polling: 100 });
  const [request] = await Promise.all([page.waitForRequest(/tokenize/), button(page, /^Give/).click()]);
  await sees(page, "Your gift of $10.00 was charged");
  expect(request.postDataJSON().altcha).toBeTruthy();
  await expect(page).toHaveURL(`${site.givingUrl}?utm_source=news`);
});

test("if scripts fail to load, the form can't send the card anywhere", async ({ page }) => {
  const site = await newSite();
  await page.route("**/*.js", (route) => route.abort());
  await page.goto(`${site.givingUrl}?details=once`);
  await field(page, "Card number").fill(CARDS.visa);
  await page.keyboard.press("Enter");
  await expect(button(page, "Give")).toBeDisabled();
  const [forced] = await Promise.all([
    page.waitForRequest((request) => request.isNavigationRequest()),
    page.evaluate(() => document.forms[0].submit()),
  ]);
  expect([forced.method(), forced.url()]).toEqual(["POST", `${site.givingUrl}?details=once`]);
});

test("what is typed before the scripts arrive is kept", async ({ page }) => {
  const site = await newSite();
  let release;
  const released = new Promise((resolve) => (release = resolve));
  await page.route("**/*.js", (route) => released.then(() => route.continue()));
  await page.goto(site.givingUrl, { waitUntil: "commit" });
  await fill(page, { Amount: "33" });
  await field(page, "Yearly").check();
  release();
  await button(page, "Continue").click();
  await expect(button(page, "Give $33.00 yearly")).toBeEnabled();
});

test("Back, Forward and a reload lose nothing but the card, and a finished gift leaves nothing", async ({
  page,
}) => {
  const site = await newSite();
  await addFund(site, "Roof");
  await page.goto(site.givingUrl);
  await field(page, "Fund").selectOption("Roof");
  await fillGift(page, { amount: "40", frequency: "Weekly", email: "kept@example.org" });
  await page.getByText("Add a note").click();
  await button(page, "Card from outside the US?").click();
  await field(page, "Country").selectOption("Canada");
  const typed = {
    Email: "kept@example.org",
    Phone: "555-0100",
    City: "Ottawa",
    "Postal code": "K1A 0B1",
    "Start date": addDays(utcDay(new Date()), 9),
  };
  await fill(page, { ...typed, Note: CARDS.mastercard });
  await page.getByLabel("cover the processing fee").check();

  await page.goBack();
  await expect(field(page, "Amount")).toBeVisible();
  await page.goForward();
  await expect(field(page, "CVV")).toHaveValue("123");
  expect(await page.evaluate(() => JSON.stringify([sessionStorage, history.state]))).not.toMatch(
    /4111|5555 ?5555|cvv|expiry/i,
  );
  await page.reload();
  await expect(button(page, "Give $41.50 weekly")).toBeEnabled();
  for (const [label, value] of Object.entries({
    ...typed,
    Country: "CA",
    "Card number": "",
    CVV: "",
    Note: "",
  }))
    await expect(field(page, label)).toHaveValue(value);
  await sees(page, "to Roof");

  await page.goBack();
  await expect(field(page, "Amount")).toBeVisible();
  await page.reload();
  await expect(field(page, "Weekly")).toBeChecked();
  await field(page, "Once").check();
  await button(page, "Continue").click();
  await fillSecret(field(page, "Card number"), CARDS.visa);
  await fill(page, { Expiry: `12/${EXPIRY_YEAR}`, CVV: "123" });
  await button(page, "Give $41.50").click();
  await sees(page, "It goes to Roof.");
  expect(await page.evaluate(() => sessionStorage.length)).toBe(0);
  expect(await site.merchant.ledger()).toMatchObject({ transactions: [{ cents: 4150 }], contracts: [] });
});

test("what autofill puts in, all at once and in its own formats, is taken", async ({ page }) => {
  const site = await newSite();
  await page.goto(`${site.givingUrl}?amount=15&frequency=monthly`);
  await button(page, "Continue").click();
  for (const [token, value] of Object.entries({
    "given-name": "Ada",
    "family-name": "Filled",
    email: "ada@example.org",
    "cc-number": CARDS.visa,
    "cc-exp": `12/20${EXPIRY_YEAR}`,
    "cc-csc": "123",
    "billing postal-code": "30101-1234",
    "billing address-line1": "1 Main St",
  }))
    await fillSecret(page.locator(`[autocomplete="${token}"]:visible`), value);
  await button(page, "Give $15.00 monthly").click();
  await sees(page, "Thank you, Ada!");
});

test("the embed snippet takes a gift on a listed site", async ({ page }) => {
  const site = await newSite();
  let snippet = "";
  const church = await serve(
    http.createServer((_, response) => response.writeHead(200, { "Content-Type": "text/html" }).end(snippet)),
  );
  await signIn(page, site);
  await page.goto(`${site.url}/dashboard/settings/giving-page`);
  await fill(page, { "Sites that may embed the page": church.url });
  await button(page, "Save").click();
  await sees(page, "The giving page is updated");
  await page.goto(`${site.url}/dashboard/share`);
  snippet = await field(page, "Snippet").inputValue();
  await page.goto(church.url);
  const frame = page.frameLocator("iframe");
  await fillGift(frame);
  await button(frame, /^Give/).click();
  await sees(frame, "Your gift of $10.00 was charged");
  church.close();
});

test("a page whose checks never load says so, and sends nothing", async ({ page }) => {
  const site = await newSite();
  await page.route("**/_next/static/**/*.js", async (route) => {
    const response = await route.fetch();
    await ((await response.text()).includes("ZodError") ? route.abort() : route.fulfill({ response }));
  });
  await page.goto(`${site.givingUrl}?amount=10`);
  await button(page, "Continue").click();
  await sees(page, "This page didn’t finish loading");
  await expect(field(page, "Card number")).toBeHidden();
});
