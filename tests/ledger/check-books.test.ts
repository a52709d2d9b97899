import { expect, test } from "vitest";
import { importGifts } from "@/lib/imports/import-gifts";
import { undoImport } from "@/lib/imports/undo-import";
import { QUEUED } from "@/lib/jobs/tasks";
import { checkBooks } from "@/lib/ledger/check-books";
import { db } from "@/lib/platform/db";
import { newBooks, TODAY } from "../support/books";
import { ledgerOf } from "../support/ledger";
import { cli } from "../support/org";

test("check-books finds a gift, a deposit and a total that were changed behind the ledger, and mends them", async () => {
  const { org, count, funds, kinds } = await newBooks();
  const depositId = await count([{ amount: "10" }]);
  const [{ id }] = await org.gifts();
  expect(await checkBooks(org.id)).toEqual({ ok: true, differences: [] });

  await db().donation.update({ where: { id }, data: { amountCents: 1200 } });
  await db().deposit.update({ where: { id: depositId }, data: { grossCents: 1200 } });
  await db().givingTotal.create({
    data: { orgId: org.id, mode: "production", day: TODAY, fundId: funds.roof, netCents: 5, gifts: 0 },
  });
  await QUEUED["check-books"]({ orgId: org.id });
  expect(await kinds()).toEqual(["books_differ"]);
  const found = await cli("check-books", org.slug, "--json");
  expect(found.code).toBe(1);
  expect(found.json()).toMatchObject({
    ok: false,
    differences: [{ kind: "gift", donationId: id }, { kind: "deposit", depositId }, { kind: "total" }],
  });

  const mended = await cli("check-books", org.slug, "--repair", "--json");
  expect(mended.code).toBe(0);
  expect(mended.json()).toEqual({ ok: true, differences: [] });
  expect(await kinds()).toEqual([]);
});

test("it finds one charge that counts twice, and a posting that belongs to nothing", async () => {
  const { org, give } = await newBooks();
  const first = await give();
  const second = await give();
  await db().donation.update({ where: { id: second.id }, data: { transactionId: first.transactionId } });
  const { id: _, ...posting } = await db().ledgerPosting.findFirst({ where: { donationId: first.id } });
  await db().ledgerPosting.create({ data: { ...posting, donationId: first.fund.id } });
  expect((await checkBooks(org.id)).differences.map(({ kind }) => kind)).toEqual(["claim", "stray"]);
});

test("a posting can't be changed or removed, and undoing an import posts the opposites", async () => {
  const { org } = await newBooks();
  ledgerOf(org);
  const file = Buffer.from("Date,Name,Amount,Refunded\n2025-03-02,Ann Lee,100,30\n2025-04-06,Bo Park,20,\n");
  const { importId } = await importGifts(org.actor, "America/New_York", file, { dryRun: false });
  const list = async (query = "") => (await org.api("GET", `/ledger?${query}`)).body;
  const { data: posted } = await list();
  expect(posted.map(({ kind, amountCents, date }) => `${date} ${kind} ${amountCents}`)).toEqual([
    "2025-04-06 gift 2000",
    "2025-03-02 refund -3000",
    "2025-03-02 gift 10000",
  ]);
  expect((await checkBooks(org.id)).ok).toBe(true);
  const page = await list("limit=2");
  expect([...page.data, ...(await list(`cursor=${page.nextCursor}`)).data]).toEqual(posted);
  expect((await list("from=2025-04-01&to=2025-04-30")).data).toEqual(posted.slice(0, 1));
  for (const query of ["cursor=1", "donationId=x", "from=April"])
    expect((await list(query)).error).toBeDefined();

  const where = { orgId: org.id };
  await expect(db().ledgerPosting.updateMany({ where, data: { cents: 1 } })).rejects.toThrow("never changed");
  await expect(db().ledgerPosting.deleteMany({ where })).rejects.toThrow("never changed");
  await undoImport(org.actor, importId);
  const { data: after } = await list();
  expect(after).toEqual(expect.arrayContaining(posted));
  expect(after.reduce((sum, { amountCents }) => sum + amountCents, 0)).toBe(0);
});
