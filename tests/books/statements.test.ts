import { existsSync, readFileSync } from "node:fs";
import { getDocumentProxy } from "unpdf";
import { expect, test } from "vitest";
import { createLink } from "@/lib/auth/links";
import { importGifts } from "@/lib/imports/import-gifts";
import { flagChangedStatements } from "@/lib/books/statements/changed-statements";
import { db } from "@/lib/platform/db";
import { newBooks, readPdf, TODAY, YEAR } from "../support/books";
import { ADDRESS, call, mailTo, newDonor } from "../support/client";
import { APP, cli, mail, mailIsSent, stack } from "../support/org";

const year = String(YEAR);
const statementsTo = async (email: string) =>
  (await mailTo(stack.dir, email)).filter(({ subject }) => /statement/.test(subject));

test("stock and goods are described, and their value is shown to the donor nowhere", async () => {
  const { org, owner, form, record, must, receipt, statement } = await newBooks();
  const donor = newDonor();
  expect(
    (await owner.act("recordGiftAction", form({ ...donor, method: "stock", formKey: "a" }))).fieldErrors,
  ).toHaveProperty("description");
  const stock = await record({
    ...donor,
    method: "stock",
    amount: "4321",
    description: "40 shares of Example Corp.",
  });
  await record({ ...donor, method: "goods", amount: "", description: "A used piano" });
  await record({ ...donor, amount: "5" });
  await must("resendReceiptAction", { id: stock.id });
  const Cookie = `almoner-donor=${await createLink("donor-session", { orgId: org.id, email: donor.email })}`;
  const texts = [
    await receipt(stock.id),
    await statement(stock.donor.id),
    (await mail(donor.email, /receipt/)).text,
    (await call(`${APP}/give/${org.slug}/me`, { method: "GET", headers: { Cookie } })).text,
  ];
  for (const text of texts)
    expect([text.includes("40 shares of Example Corp."), /4,32[16]|\b432[16]00\b/.test(text)]).toEqual([
      true,
      false,
    ]);
  expect((await owner.get("/dashboard/settings/audit")).text).toContain("Goods from");
  expect(texts[1]).toMatch(/A used piano .* Total \$5.00 No goods or services were provided/);
});

test("a dinner is disclosed with its value, and a camp fee is no contribution", async () => {
  const { org, funds, record, receipt } = await newBooks();
  const dinner = await receipt(
    (await record({ firstName: "Ann", amount: "100", benefit: "Two dinners", benefitValue: "40" })).id,
  );
  expect(dinner).toMatch(
    /Two dinners, with an estimated value of \$40.00 .* Deductible contributions \$60.00 .* limited to the excess .* good faith estimate/,
  );
  const camp = await receipt((await record({ firstName: "Bo", amount: "200", fundId: funds.camp })).id);
  expect(camp).toMatch(/Deductible contributions \$0.00 .* is not a charitable contribution/);
  expect([dinner.includes("No goods or services"), /no goods or services/i.test(camp)]).toEqual([
    false,
    false,
  ]);
  expect((await call(`${APP}/give/${org.slug}`, { method: "GET" })).text).toContain(
    "Camp (not tax-deductible)",
  );
});

test("a household is mailed one statement, and a change brings one corrected statement", async () => {
  const { org, owner, give, must, kinds, page } = await newBooks();
  const [pat, sam] = [
    { ...newDonor(), firstName: "Pat" },
    { ...newDonor(), firstName: "Sam" },
  ];
  const [first, second] = [await give({ donor: pat }), await give({ donor: sam, amount: 50 })];
  await must("joinHouseholdAction", { id: first.donor.id, donorId: second.donor.id });
  await must("sendStatementsAction", { year });
  await mailIsSent();
  await flagChangedStatements();
  expect([await kinds(), await statementsTo(sam.email)]).toEqual([[], []]);

  await org.api("POST", `/donations/${second.id}/refunds`, { amountCents: 1000 });
  await flagChangedStatements();
  expect([await kinds(), await page(`/gifts/${second.id}`)]).toEqual([
    ["statements_changed"],
    expect.stringContaining(`since their ${year} statement went out`),
  ]);
  expect((await owner.act("sendStatementsAction", { year })).message).toContain("already");
  await Promise.all([1, 2].map(() => must("sendStatementsAction", { year, corrected: "yes" })));
  await mailIsSent();
  const texts = await Promise.all(
    (await statementsTo(pat.email)).map(({ attachments }) => readPdf(attachments[0].content)),
  );
  expect([texts, await kinds()]).toEqual([
    [
      expect.stringMatching(/Pat and Sam Donor \d{4} giving statement .* Total \$75.00/),
      expect.stringMatching(/Corrected \d{4} giving statement .* Total \$65.00 This replaces/),
    ],
    [],
  ]);
});

test("a paper statement whose only gift is voided is corrected to nothing", async () => {
  const { org, record, must, statement, page } = await newBooks();
  const gift = await record({ firstName: "Ann", lastName: "Paper" });
  expect(await page(`/statements?year=${year}`)).toContain("No email and no address");
  await must("markPostedAction", { year, group: "no-email" });
  expect((await must("withdrawGiftAction", { id: gift.id, reason: "A slip" })).message).toContain(
    `A statement for ${year} has gone out`,
  );
  expect(await statement(gift.donor.id)).toMatch(/Corrected .* Total \$0.00/);
  const print = (...more) =>
    cli("statements", org.slug, "--year", year, "--out", `${stack.dir}/${org.slug}.pdf`, "--json", ...more);
  expect((await print("--only", "changed", "--mark-sent")).json().statements).toBe(1);
  expect(await print()).toMatchObject({ code: 1, stderr: expect.stringContaining("no statement") });
  expect(existsSync(`${stack.dir}/${org.slug}.pdf.partial`)).toBe(false);
});

test("a statement has gone out only once its email has, and one that failed can go on paper", async () => {
  const { record, must, page } = await newBooks();
  const gifts = [await record(newDonor()), await record(newDonor())];
  const preview = ({ donor }) => page(`/statements/preview?year=${year}&donorId=${donor.id}`);
  const setStatus = ({ donor }, status) =>
    db().message.update({ where: { key: `statement:${year}:${donor.id}` }, data: { status } });
  await must("sendStatementsAction", { year });
  await mailIsSent();
  // No mail server is set.
  expect(await preview(gifts[0])).toContain("Its email is waiting to be sent");
  await Promise.all([setStatus(gifts[0], "failed"), setStatus(gifts[1], "sent")]);
  expect(await preview(gifts[0])).toMatch(/Its email did not get through.*Email it.*Mark as sent on paper/s);

  expect(await page(`/statements?year=${year}`)).toContain("handed out 1 statement?");
  expect((await must("markPostedAction", { year, group: "all" })).message).toMatch(/^1 statement marked/);
  expect(await Promise.all(gifts.map(preview))).toEqual([
    expect.stringContaining("A statement went out on paper"),
    expect.stringContaining("A statement went out by email"),
  ]);
});

test("one PDF holds every statement by surname, each from a new page, with its address in the window", async () => {
  const { org, give } = await newBooks();
  const rows = Array.from(
    { length: 130 },
    (_, at) => `${TODAY},${at + 1},Donor N${String(at).padStart(3, "0")}`,
  );
  const many = Array.from({ length: 40 }, () => `${TODAY},1,Donor N000`);
  await importGifts(
    org.actor,
    "America/New_York",
    Buffer.from(["Date,Amount,Name", ...rows, ...many, `${TODAY},9,Anonymous`].join("\n")),
    { dryRun: false },
  );
  const long = "Long ".repeat(30).trim();
  await give({
    donor: { ...newDonor(), firstName: long, lastName: "Aaron" },
    billingAddress: { ...ADDRESS, address2: "Flat 2", countryCode: "CA" },
  });

  const out = `${stack.dir}/${org.slug}.pdf`;
  const { stdout, stderr } = await cli("statements", org.slug, "--year", year, "--out", out);
  expect([stdout, stderr]).toEqual([
    expect.stringContaining("Wrote 131 statements"),
    expect.stringMatching(/^25 of 131\n[^]*131 of 131\n$/),
  ]);
  const totals = [...(await readPdf(readFileSync(out))).matchAll(/Total \$(\d+)/g)].map((match) =>
    Number(match[1]),
  );
  expect(totals).toEqual([25, 41, ...Array.from({ length: 129 }, (_, at) => at + 2)]);
  const pdf = await getDocumentProxy(new Uint8Array(readFileSync(out)));
  // In inches from the top left: what a #10 window shows wherever the folded sheet slides.
  const inWindow = ({ transform: [, , , , x, y], width, height }) =>
    x / 72 >= 0.875 && (x + width) / 72 <= 4.375 && (792 - y - height) / 72 >= 2.04 && (792 - y) / 72 <= 3.17;
  const { items } = await (await pdf.getPage(1)).getTextContent();
  expect([pdf.numPages, items.filter((item) => item.str && inWindow(item)).map(({ str }) => str)]).toEqual([
    132,
    [`${long} Aaron`, "1 Main St", "Flat 2", "Acworth, GA 30101", "CA"],
  ]);
});
