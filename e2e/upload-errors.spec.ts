import { button, field, fillGift, newSite, sees, signIn, test } from "./support";

const file = (buffer = Buffer.from("any")) => ({ name: "file.csv", mimeType: "text/csv", buffer });

test("every upload form names the cause when a proxy answers in Almoner's place", async ({ page }) => {
  const site = await newSite({ gateway: false });
  await signIn(page, site);
  let status;
  await page.route(/\/dashboard\/(import\/file|settings\/(logo|picture))/, (route) =>
    route.fulfill({ status, contentType: "text/html", body: `<html><h1>${status}</h1>nginx</html>` }),
  );
  for (const [path, label] of [
    ["import", "CSV or Excel file"],
    ["settings/giving-page", "Picture file"],
  ]) {
    await page.goto(`${site.url}/dashboard/${path}`);
    for (const [answer, cause] of [
      [413, /too large for the web server in front of Almoner.*client_max_body_size/],
      [502, /couldn’t reach it \(error 502\)/],
      [504, /stopped waiting for it \(error 504\)/],
    ]) {
      status = answer;
      await test.expect(field(page, label)).toBeEnabled();
      await field(page, label).setInputFiles(file());
      await sees(page, cause);
    }
  }
});

test("so does a form, as far as Next lets it read the answer", async ({ page }) => {
  const site = await newSite({ gateway: false });
  await signIn(page, site);
  await page.goto(`${site.url}/dashboard/settings/giving-page`);
  const story = page.locator("textarea[name=story]");
  const save = button(page.locator("form", { has: story }), /^Save/);

  let answer;
  await page.route(page.url(), (route) => (answer ? route.fulfill(answer) : route.fallback()));
  for (const [status, contentType, body, cause] of [
    [502, "text/plain", "Not answering (error 502).", /couldn’t reach it \(error 502\)/],
    [504, "text/plain", "Too long (error 504).", /stopped waiting for it \(error 504\)/],
    [502, "text/html", "<h1>Bad Gateway</h1>", /answered with an error page/],
  ]) {
    answer = { status, contentType, body };
    await save.click();
    await sees(page, cause);
  }

  // A form's text has a limit too, which is Almoner's own.
  answer = undefined;
  await story.evaluate((box: HTMLTextAreaElement) => {
    box.value = "x".repeat(70_000);
    box.form.noValidate = true;
  });
  await save.click();
  await sees(page, "The request is too large: at most 64 kB.");
});

test("a donor is not told to check their own connection when the site is down", async ({ page }) => {
  const site = await newSite();
  await page.goto(site.givingUrl);
  await fillGift(page);
  await page.route("**/syntch-tokenize", (route) => route.fulfill({ status: 502, body: "Bad Gateway" }));
  await button(page, /^Give /).click();
  await sees(page, "This site isn’t answering (error 502), and nothing was charged.");
});
