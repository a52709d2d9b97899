import { readFileSync } from "node:fs";
import { expect } from "@playwright/test";
import iconv from "iconv-lite";
import { extractText } from "unpdf";
import { callAction } from "../tests/support/client";
import {
  addFund,
  button,
  field,
  fill,
  fillCard,
  fillSecret,
  isAccessible,
  newSite,
  PASSWORD,
  PHONE,
  sees,
  signIn,
  test,
} from "./support";

const money = (cents: number) =>
  (cents / 100).toLocaleString("en-US", { style: "currency", currency: "USD" });
const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);

/** `how` is what the counter does at the donor field. Amounts are in cents, for General and then for Roof. */
const LINES: [
  donor: string,
  how: "new" | "business" | "known" | "second" | "blank",
  check: string,
  ...cents: number[],
][] = [
  ["Ada Lovell", "new", "101", 10_000, 2550],
  ["Ben Ortiz", "new", "2041", 7500],
  ["John Smith", "new", "310", 20_000],
  ["John Smith", "new", "9902", 1999],
  ["Catherine Wu", "new", "", 4000],
  ["Cathy Wu", "new", "77", 6001],
  ["Acme Tools", "business", "88012", 50_000],
  ["", "blank", "", 13_725],
  ["Dev Patel", "new", "412", 33_333],
  ["Elif Kaya", "new", "", 500],
  ["lovell", "known", "102", 1200],
  ["ben o", "known", "", 2000],
  ["john", "second", "9903", 100],
  ["acme", "known", "88013", 125_000],
  ["Farid Noor", "new", "15", 8000, 8000],
  ["Gus Hale", "new", "6", 4242],
  ["patel", "known", "413", 1],
  ["", "blank", "", 300],
  ["Hana Sato", "new", "530", 9900],
  ["cathy", "known", "", 1050],
];

const OWNERS = {
  lovell: "Ada Lovell",
  "ben o": "Ben Ortiz",
  acme: "Acme Tools",
  patel: "Dev Patel",
  cathy: "Cathy Wu",
};

test("a counter enters a batch by keyboard; the treasurer merges, corrects, and gets the statements", async ({
  page,
}) => {
  const site = await newSite({ gateway: false });
  await addFund(site, "Roof");
  const counter = `counter-${site.email}`;
  const { setupUrl } = (
    await site.cli("org", "invite", site.slug, "--email", counter, "--role", "counter", "--json")
  ).json();
  await callAction(site.url, "followLinkAction", { token: setupUrl.split("/").at(-1), password: PASSWORD });
  await page.goto(`${site.url}/login`);
  await fillSecret(field(page, "Email"), counter);
  await fillSecret(field(page, "Password"), PASSWORD);
  await button(page, "Sign in").click();
  await expect(page.getByRole("heading", { name: "Batches", exact: true })).toBeVisible();
  await expect(page.getByRole("navigation", { name: "Dashboard" }).getByRole("link")).toHaveText([
    "Banking",
    "Your account",
  ]);

  const { keyboard } = page;
  const enter = (text = "") => keyboard.type(text).then(() => keyboard.press("Enter"));
  const total = sum(LINES.flatMap(([, , , ...cents]) => cents));
  await expect(button(page, "Start batch")).toBeEnabled();
  await field(page, "Expected total").focus();
  await enter(money(total));
  for (const [place, [donor, how, check, ...cents]] of LINES.entries()) {
    await expect(field(page, "Donor")).toBeFocused();
    await keyboard.type(donor);
    const wanted = { new: "Add as a new donor", business: "Add as a new business" }[how];
    if (how === "second") {
      // Between namesakes, Enter alone chooses nobody.
      await enter();
      await sees(page, "Choose a donor with the arrow keys");
      await expect(page.getByRole("option", { name: /John Smith/ })).toHaveCount(2);
      await keyboard.press("ArrowDown");
      await keyboard.press("ArrowDown");
    } else if (wanted) {
      // By its whole name: a looser match also fits the answer to the search one letter earlier.
      const option = page.getByRole("option", { name: `${donor} ${wanted}`, exact: true });
      while ((await option.getAttribute("aria-selected")) !== "true") await keyboard.press("ArrowDown");
    }
    await enter();
    if (how === "known") await expect(field(page, "Donor")).toHaveValue(OWNERS[donor]);
    await keyboard.type(String(cents[0] / 100));
    if (cents[1]) await keyboard.type(`+${cents[1] / 100}`);
    await enter();
    await enter(check);
    const left = total - sum(LINES.slice(0, place + 1).flatMap(([, , , ...each]) => each));
    await sees(page, left > 0 ? `${money(left)} still to enter` : "20 lines. It balances.");
    // The next line may be for the donor who was just added.
    await expect(page.getByText("Saving.")).toHaveCount(0);
  }
  await expect(button(page, "Commit batch")).toBeEnabled();
  await page.reload();
  await expect(field(page, "Donor")).toBeFocused();
  await isAccessible(page);
  while (!(await button(page, "Commit batch").evaluate((element) => element === document.activeElement)))
    await keyboard.press("Tab");
  await enter();
  await keyboard.press("Tab");
  await enter();
  const cash = sum(LINES.flatMap(([, , check, ...cents]) => (check ? [] : cents)));
  await expect(page.getByRole("row", { name: `Total deposit ${money(total)}` })).toBeVisible();
  await expect(page.getByRole("row", { name: `Cash ${money(cash)}` })).toBeVisible();
  await expect(page.getByRole("row", { name: "Roof $105.50" })).toBeVisible();
  await isAccessible(page);

  await page.goto(`${site.url}/dashboard/batches`);
  await expect(button(page, "Start batch")).toBeEnabled();
  await field(page, "Expected total").fill("1");
  await enter();
  // A phone has no Enter between the fields.
  await field(page, "Amount").fill("1");
  await button(page, "Add line").click();
  await expect(page.getByRole("row", { name: /Anonymous Cash/ })).toBeVisible();
  await expect(field(page, "Donor")).toBeFocused();
  await enter("farid");
  await expect(field(page, "Fund 2").locator(":checked")).toHaveText("Roof");

  await page.context().clearCookies();
  await signIn(page, site);
  const open = async (route: string) => page.goto(`${site.url}/dashboard/${route}`);
  const choose = async (label: string, typed: string) => {
    await field(page, label).fill(typed);
    await page.getByRole("option", { name: new RegExp(typed) }).click();
  };
  await open("donors?q=cathy");
  await page.getByRole("link", { name: "Cathy Wu" }).click();
  await page.getByText("Merge into another donor").click();
  await expect(button(page, "Merge")).toBeEnabled();
  await choose("The donor to keep", "Catherine");
  await button(page, "Merge").click();
  await expect(page.getByRole("heading", { name: "Catherine Wu" })).toBeVisible();

  await open("gifts?q=412");
  await page.getByRole("link", { name: "$333.33" }).click();
  await page.getByText("Correct this gift").click();
  await expect(button(page, "Save correction")).toBeEnabled();
  await choose("Move to another donor", "Gus");
  const form = page.locator("form").filter({ has: button(page, "Save correction") });
  await fill(form, { Amount: "33.33", Reason: "Misread the check" });
  await button(page, "Save correction").click();
  await sees(
    page,
    "The donor was changed from Dev Patel to Gus Hale. The amount was changed from $333.33 to $33.33.",
  );
  await isAccessible(page);
  await page.getByRole("link", { name: /Sunday offering/ }).click();
  await sees(page, "Its gifts add up to $300.00 less than its total.");
  await isAccessible(page);

  const expected = new Map<string, number>();
  for (const [place, [donor, , check, ...cents]] of LINES.entries()) {
    const name = (OWNERS[donor] ?? donor).replace("Cathy", "Catherine");
    const [key, amount] =
      check === "412"
        ? ["Gus Hale", 3333]
        : [place === 3 || donor === "john" ? "John Smith " : name, sum(cents)];
    if (donor) expected.set(key, (expected.get(key) ?? 0) + amount);
  }
  await open(`statements?year=${/^(\d{4})-/m.exec((await site.cli("export", site.slug)).stdout)[1]}`);
  await isAccessible(page);
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    button(page, "Get all as one PDF").click(),
  ]);
  const { text } = await extractText(new Uint8Array(readFileSync(await download.path())));
  expect(
    text.map((sheet) => `${/· (.*) · Page 1 of 1/.exec(sheet)[1]} ${/Total (\S+)/.exec(sheet)[1]}`).sort(),
  ).toEqual([...expected].map(([name, cents]) => `${name.trim()} ${money(cents)}`).sort());
  await choose("Donor", "Catherine");
  await button(page, "Preview").click();
  await expect(page.getByRole("row", { name: `Total ${money(expected.get("Catherine Wu"))}` })).toBeVisible();
  await isAccessible(page);
});

test("a donor splits a gift on a phone, and it outlives a reload", async ({ page }) => {
  const site = await newSite();
  await addFund(site, "Roof");
  await page.setViewportSize(PHONE);
  await page.goto(site.givingUrl);
  await expect(button(page, "Continue")).toBeEnabled();
  await fill(page, { Amount: "40" });
  await button(page, "Split between funds").click();
  await fill(page, { Roof: "ten" });
  await button(page, "Continue").click();
  await sees(page, "Enter the amount in digits");
  await fill(page, { Roof: "10.50" });
  await expect(field(page, "Amount")).toHaveValue("50.50");
  await isAccessible(page);
  await button(page, "Continue").click();
  await page.reload();
  await sees(page, "to General Fund ($40) and Roof ($10.50)");
  await fill(page, { "First name": "Pat", "Last name": "Example", Email: `split-${site.email}` });
  await fillCard(page);
  await button(page, "Give $50.50").click();
  await sees(page, "It goes to General Fund ($40) and Roof ($10.50).");
  expect((await site.mail(`split-${site.email}`, /receipt/)).text).toContain(
    "General Fund ($40.00) and Roof ($10.50)",
  );
  expect((await site.merchant.approved()).map(({ cents }) => cents)).toEqual([5050]);
});

test("a treasurer answers an import's questions, compares its totals, imports it and undoes it", async ({
  page,
}) => {
  const site = await newSite({ gateway: false });
  await signIn(page, site);
  await page.goto(`${site.url}/dashboard/import`);
  const rows = [
    "Received On,Payer ID,Name,Amount,Fund Name,Status",
    "5-Jan-24,1,Ия Ли,100.00,Organ,Success",
    "6-Jan-25,2,Bo Kim,25.50,General Fund,In review",
    "7-Jan-25,2,Bo Kim,9.00,General Fund,Failed",
  ];
  const choose = async () => {
    await expect(field(page, "CSV or Excel file")).toBeEnabled();
    const buffer = iconv.encode(rows.join("\r\n"), "windows-1251");
    await field(page, "CSV or Excel file").setInputFiles({ name: "old.csv", mimeType: "text/csv", buffer });
    await page.getByLabel("Which of these reads right?").selectOption("Windows-1251");
    await page.getByLabel('The status "In review"').selectOption("A gift");
  };
  await choose();
  await sees(page, "An export from Pushpay");
  for (const name of [
    "2024 1 $100.00",
    "2025 1 $25.50",
    "Organ · new 1 $100.00",
    /Failed or declined Row 4 1 \$9\.00/,
    /Ия Ли/,
  ])
    await expect(page.getByRole("row", { name })).toBeVisible();
  await isAccessible(page);
  await page.setViewportSize({ width: 1280, height: 720 });
  await button(page, "Import 2 gifts").click();
  await expect(page.getByRole("row", { name: /old\.csv Pushpay .* 2 \$125\.50/ })).toBeVisible();
  await choose();
  await sees(page, "This file has no new gifts.");

  await button(page, "Undo").click();
  await button(page, "Yes, undo it").click();
  await sees(page, "Removed 2 gifts, 2 donors and 1 fund.");
  await expect(page.getByText("This file has no new gifts.")).toBeHidden();
  await isAccessible(page);
  expect((await site.cli("export", site.slug)).stdout).not.toContain("Kim");
});
