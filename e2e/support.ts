import { test as base, expect, type Locator, type Page } from "@playwright/test";
import {
  callAction,
  CARDS,
  donorClient,
  EXPIRY_YEAR,
  newAddress,
  signIn as signInByHttp,
  unique,
  waitForMail,
} from "../tests/support/client";
import { almoner } from "../tests/support/processes";
import { addOrg, sharedStack } from "../tests/support/stack";
import { CLEAR_MS, waitOutMidnight } from "../tests/support/today";
import { violationsOn } from "./axe";

export const PHONE = { width: 390, height: 844 };
export const PASSWORD = "a long test password";

/** Fails a test on any script error or blocked resource, and keeps a masked screenshot of any failure. */
export const test = base.extend({
  sameDay: [({}, provide) => waitOutMidnight().then(provide), { auto: true, timeout: 2 * CLEAR_MS }],
  page: async ({ page }, provide, info) => {
    const problems: string[] = [];
    page.on("pageerror", (error) => problems.push(error.message));
    page.on(
      "console",
      (message) =>
        /Content Security Policy/i.test(message.text()) &&
        !/frame-ancestors/.test(message.text()) &&
        problems.push(message.text()),
    );
    if (!process.env.E2E_APP_URL) await page.setExtraHTTPHeaders({ "X-Forwarded-For": newAddress() });
    await provide(page);
    if (info.status !== info.expectedStatus)
      await page.screenshot({
        path: info.outputPath("failure.png"),
        fullPage: true,
        mask: [page.locator("input, code")],
      });
    expect(problems).toEqual([]);
  },
});

/** Playwright quotes what `fill` types when it fails, so a secret is set from inside the page. */
export async function fillSecret(field: Locator, secret: string) {
  await field.evaluate((input: HTMLInputElement, value) => {
    Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value").set.call(input, value);
    input.dispatchEvent(new Event("input", { bubbles: true }));
  }, secret);
}

export const field = (page: Page | Locator, label: string) => page.getByLabel(label, { exact: true });
export const button = (page: Page | Locator, name: string | RegExp) =>
  page.getByRole("button", { name, exact: true });
export const sees = (page: Page | Locator, text: string | RegExp) =>
  expect(page.getByText(text).first()).toBeVisible();

export async function fill(page: Page | Locator, values: Record<string, string>) {
  for (const [label, value] of Object.entries(values)) await field(page, label).fill(value);
}

export async function fillCard(page: Page | Locator, number = CARDS.visa) {
  await fillSecret(field(page, "Card number"), number);
  await fill(page, { Expiry: process.env.E2E_CARD_EXPIRY ?? `12/${EXPIRY_YEAR}`, CVV: "123", ZIP: "30101" });
}

export async function fillGift(
  page: Page,
  { amount = "10", email = `${unique("donor")}@example.org`, card = CARDS.visa, frequency = "Once" } = {},
) {
  await expect(button(page, "Continue")).toBeEnabled();
  await field(page, frequency).check();
  await fill(page, { Amount: amount });
  await button(page, "Continue").click();
  await fill(page, {
    "First name": "Pat",
    "Last name": "Example",
    Email: email,
    ...(frequency !== "Once" && { "Street address": "1 Main St" }),
  });
  await fillCard(page, card);
  return email;
}

export async function signIn(page: Page, { url, email, password }) {
  await page.goto(`${url}/login`);
  await fillSecret(field(page, "Email"), email);
  await fillSecret(field(page, "Password"), password);
  await button(page, "Sign in").click();
  await expect(page.getByRole("heading", { name: "Overview" })).toBeVisible();
}

/** No WCAG 2.2 AA violation, and nothing wider than the screen, nor than one of 320 px. */
export async function isAccessible(page: Page) {
  await expect(page).toHaveTitle(/./);
  expect(await violationsOn(page), page.url()).toEqual([]);
  await neverScrollsSideways(page, [320, page.viewportSize().width]);
}

export async function neverScrollsSideways(page: Page, widths: number[]) {
  const { height } = page.viewportSize();
  for (const width of widths) {
    await page.setViewportSize({ width, height });
    const beyond = await page.evaluate(() => document.documentElement.scrollWidth - innerWidth);
    expect(beyond, `${page.url()} at ${width} px`).toBeLessThanOrEqual(0);
  }
}

/** An organization on the installation that the test run started. */
export async function newSite({ gateway = true, mode = "sandbox", join = true } = {}) {
  const { env, urls, dir } = sharedStack();
  const url = env.APP_URL;
  const org = await addOrg(env, urls.simulator);
  const site = {
    ...org,
    ...donorClient(url, org.id),
    url,
    givingUrl: `${url}/give/${org.slug}`,
    password: PASSWORD,
    syntch: { ...org.merchant.credentials, baseUrl: urls.proxy },
    cli: (...args: string[]) => almoner(env, args),
    mail: (address: string, subject: RegExp) => waitForMail(dir, address, subject),
  };
  if (join) await callAction(url, "followLinkAction", { token: org.setupToken, password: PASSWORD });
  if (gateway)
    await asOwner(site, "saveGatewayAction", {
      ...site.syntch,
      isSandbox: mode === "sandbox" ? "on" : "",
      switchAnyway: "on",
    });
  return site;
}

/** Runs a server action as the owner, for set-up that another test takes through the pages. */
export async function asOwner(site, action: string, input: object) {
  site.cookie ??= (await signInByHttp(site.url, site.email, site.password)).cookie;
  const result = await callAction(site.url, action, { orgId: site.orgId, ...input }, site.cookie);
  expect(result.ok, `${action}: ${result.message}`).toBe(true);
}

export const addFund = (site, name: string) => asOwner(site, "saveFundAction", { name });
