// A page whose scripts don't start looks normal and does nothing, unless it says so.
import { test as bare, expect, type Page } from "@playwright/test";
import { signIn as signInByHttp } from "../tests/support/client";
import { button, isAccessible, newSite, PHONE, test } from "./support";

const SCRIPTS = "**/_next/static/**/*.js";
const notice = (page: Page) => page.getByText(/buttons and forms won’t work/).filter({ visible: true });

let site;
let pages: string[];
let cookies;
test.beforeAll(async () => {
  site = await newSite();
  pages = [site.givingUrl, `${site.givingUrl}/me`, `${site.url}/login`, `${site.url}/dashboard`];
  const { cookie } = await signInByHttp(site.url, site.email, site.password);
  const [name, value] = /next-auth\.session-token=[^;]+/.exec(cookie)[0].split("=");
  cookies = [{ name, value, url: site.url }];
});

async function open(page: Page, url: string) {
  // Signed in, the sign-in page would lead on to the dashboard.
  if (url.endsWith("/dashboard")) await page.context().addCookies(cookies);
  await page.goto(url);
  expect(page.url()).toBe(url);
}

// These expect errors in the page, which the usual `test` fails on.
bare("every kind of page says so when its scripts fail to load", async ({ page }) => {
  await page.clock.install();
  await page.setViewportSize(PHONE);
  await page.route(SCRIPTS, (route) => route.abort());
  for (const url of pages) {
    await open(page, url);
    await page.clock.runFor(2000);
    expect(await notice(page).count(), url).toBe(1);
    await expect(notice(page)).toBeInViewport();
  }
  await isAccessible(page);
});

bare("the giving page says so when only the form's own script can't be parsed", async ({ page }) => {
  await page.clock.install();
  await page.route(SCRIPTS, async (route) => {
    const script = await (await route.fetch()).text();
    const body = script.includes("almoner:gift:") ? `${script}\nclass { not javascript` : script;
    await route.fulfill({ contentType: "text/javascript", body });
  });
  await open(page, site.givingUrl);
  await page.clock.runFor(2000);
  expect(await notice(page).count()).toBe(1);
  await expect(button(page, "Continue")).toBeDisabled();
});

bare("it says so when a blocker stops even the scripts in the page itself", async ({ page }) => {
  await page.route(site.givingUrl, async (route) => {
    const response = await route.fetch();
    const policy = `${response.headers()["content-security-policy"]}, script-src 'none'`;
    await route.fulfill({ response, headers: { ...response.headers(), "content-security-policy": policy } });
  });
  await open(page, site.givingUrl);
  await page.evaluate(() => document.getAnimations().forEach((animation) => animation.finish()));
  expect(await notice(page).count()).toBe(1);
});

bare("every kind of page says so when JavaScript is off", async ({ browser }) => {
  const page = await browser.newPage({ javaScriptEnabled: false });
  for (const url of pages) {
    await open(page, url);
    // Playwright's searches by text and by role skip what is in <noscript>.
    const shown = page.locator(".scripts-notice").filter({ visible: true });
    expect(await shown.allInnerTexts(), url).toEqual([expect.stringMatching(/^JavaScript is turned off/)]);
    await expect(shown).toBeInViewport();
  }
  await page.close();
});

test("nothing shows while scripts are on their way, and nothing is left once they run", async ({ page }) => {
  let letThrough;
  const held = new Promise((resolve) => (letThrough = resolve));
  await page.route(SCRIPTS, (route) => held.then(() => route.continue()));
  await page.goto(site.givingUrl, { waitUntil: "commit" });
  await expect(button(page, "Continue")).toBeDisabled();
  await expect(page.locator("#scripts-notice")).toBeAttached();
  expect(await notice(page).count()).toBe(0);

  letThrough();
  await expect(button(page, "Continue")).toBeEnabled();
  await expect(page.locator("#scripts-notice")).not.toBeAttached();
});
