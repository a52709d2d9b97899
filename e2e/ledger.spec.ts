import { expect } from "@playwright/test";
import { button, fill, isAccessible, newSite, sees, signIn, test } from "./support";

test("a treasurer adopts a charge that the books lack, records a chargeback, and takes it back", async ({
  page,
}) => {
  const site = await newSite();
  await site.give();
  const [{ body: sale }] = await site.merchant.requests("sale");
  await site.merchant.portal("POST", "/v2/transactions/bcp", {
    TransactionType: "Sale",
    Token: sale.token,
    InvoiceData: { TotalAmount: 100, InvoiceNumber: `${sale.invoiceNumber}X` },
  });
  await site.cli("reconcile", site.slug);

  await signIn(page, site);
  await page.goto(`${site.url}/dashboard/attention`);
  await page.locator("summary", { hasText: "Adopt this charge" }).click();
  await expect(button(page, "Adopt")).toBeEnabled();
  await isAccessible(page);
  await button(page, "Adopt").click();
  await expect(page.getByRole("heading", { name: /\$100\.00/ })).toBeVisible();

  await page.locator("summary", { hasText: "charged back" }).click();
  await expect(button(page, "Record the return")).toBeEnabled();
  await fill(page, { "Reason for the chargeback": "Fraud" });
  await button(page, "Record the return").click();

  await page.getByText("It was not returned after all").click();
  await expect(button(page, "Take it back")).toBeEnabled();
  await fill(page, { Reason: "It was another gift" });
  await isAccessible(page);
  await button(page, "Take it back").click();
  await expect(button(page, "Refund")).toBeVisible();
  await sees(page, "Up to $100.00 can go back");
});
