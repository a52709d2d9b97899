import { expect } from "@playwright/test";
import { addDays, utcDay } from "@/lib/input/days";
import { CARDS, linkIn, MONTHLY, newDonor } from "../tests/support/client";
import { addFund, button, field, fill, fillCard, isAccessible, newSite, PHONE, sees, test } from "./support";

test.use({ viewport: PHONE });

test("a donor signs in by link, gets a receipt and a statement, and manages a recurring gift", async ({
  page,
}) => {
  const site = await newSite({ mode: "production" });
  const donor = newDonor();
  await site.give({ ...MONTHLY, donor });
  await addFund(site, "Roof");
  const contract = async () => (await site.merchant.ledger()).contracts[0];

  await page.goto(site.givingUrl);
  await expect(page.getByText("Sandbox")).toHaveCount(0);
  await page.getByRole("link", { name: "Manage your giving" }).click();
  await fill(page, { Email: donor.email });
  await button(page, "Email me a link").click();
  await sees(page, "a link is on its way");
  await isAccessible(page);
  const link = linkIn(await site.mail(donor.email, /Your link/));
  await page.goto(link);
  await isAccessible(page);
  await button(page, "Continue").click();
  await sees(page, "$25.00 monthly");

  for (const name of ["Receipt", /statement/]) {
    const [download] = await Promise.all([
      page.waitForEvent("download"),
      page.getByRole("link", { name }).click(),
    ]);
    expect(download.suggestedFilename()).toMatch(/^(receipt|statement)-.*\.pdf$/);
  }

  await page.getByText("Change the amount").click();
  await fill(page, { "New amount": "40" });
  await button(page, "Save amount").click();
  await sees(page, "$40.00 monthly");
  await page.getByText("Change the card").click();
  await isAccessible(page);
  await fillCard(page, CARDS.mastercard);
  await button(page, "Save card").click();
  await sees(page, "MasterCard ending 4444");
  await page.getByText("Change the fund").click();
  await field(page, "New fund").selectOption("Roof");
  await button(page, "Save fund").click();
  await sees(page, "To Roof, from");
  await page.getByText("Change how often, or the day").click();
  await field(page, "How often").selectOption("Weekly");
  await fill(page, { "Amount each time": "10", "Next charge": addDays(utcDay(new Date()), 3) });
  await button(page, "Save schedule").click();
  await expect(field(page, "Next charge")).toHaveAccessibleDescription(/no period is charged twice/);
  await fill(page, { "Next charge": addDays(utcDay(new Date()), 40) });
  await button(page, "Save schedule").click();
  await sees(page, "$10.00 weekly");
  await page.getByText("Change your name").click();
  await fill(page, { "Last name": "Renamed", Phone: "555-0177", "Street address": "2 New Road" });
  await button(page, "Save details").click();
  await sees(page, /Test Renamed\s+2 New Road[^]*555-0177/);
  await button(page, "Pause").click();
  await expect(button(page, "Resume")).toBeVisible();
  expect(await contract()).toMatchObject({ cents: 1000, period: "Week", active: false });
  await button(page, "Resume").click();
  await sees(page, "The gift is resumed");
  await button(page, "Cancel this gift").click();
  await isAccessible(page);
  await button(page, "Yes, cancel it").click();
  await sees(page, "The recurring gift is cancelled");
  expect([await contract(), (await site.merchant.approved()).length]).toEqual([undefined, 1]);

  await button(page, "Sign out").click();
  await expect(button(page, "Email me a link")).toBeVisible();
  await page.goto(link);
  await sees(page, "already been used");
  await isAccessible(page);
});
