// After any sequence of a treasurer's operations, every view of the books agrees to the cent with a plain model.
import { randomUUID } from "node:crypto";
import fc from "fast-check";
import { expect, test } from "vitest";
import { startBatch } from "@/lib/books/batches/batches";
import { commitBatch } from "@/lib/books/batches/commit-batch";
import { saveLine } from "@/lib/books/batches/lines";
import { correctGift } from "@/lib/books/corrections/correct-gift";
import { eraseDonor } from "@/lib/books/corrections/erase-donor";
import { bounceCheck, voidGift } from "@/lib/books/corrections/withdraw-gift";
import { exportJournal } from "@/lib/books/deposits/journal";
import { exportGifts } from "@/lib/books/reports/export-gifts";
import { foldTotals, overview } from "@/lib/books/reports/overview";
import { listAddressees } from "@/lib/books/statements/addressees";
import { statementsFor } from "@/lib/books/statements/statements";
import { recordGift } from "@/lib/giving/gifts/record-gift";
import { rowSuffix } from "@/lib/input/allocations";
import { db } from "@/lib/platform/db";
import { Refusal } from "@/lib/platform/refusal";
import { joinHousehold, leaveHousehold } from "@/lib/records/donors/households";
import { mergeDonors, undoMerge } from "@/lib/records/donors/merge-donors";
import { newBooks, readCsv, TODAY, YEAR } from "../support/books";
import { newDonor } from "../support/client";

const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);
const dollars = (cents: number) => (cents / 100).toFixed(2);
const centsIn = (text: string) => Math.round(100 * Number(text.replace(/[$,]/g, "")));
const DAYS = [TODAY, `${YEAR - 1}-12-31`];

/** `parts` are what each of the three funds was given, before any fee. */
interface Modelled {
  id: string;
  parts: number[];
  fee: number;
  refunded: number;
  day: string;
  method: string;
  stands: boolean;
  /** What the bank was given for it, if it was in a batch. */
  counted?: number;
  bounced?: boolean;
}

const amountOf = ({ parts, fee }: Modelled) => sum(parts) + fee;
const netOf = (gift: Modelled) => (gift.stands ? amountOf(gift) - gift.refunded : 0);

async function openBooks() {
  const books = await newBooks();
  const { org, funds } = books;
  const [actor, settings, fundIds] = [org.actor, await org.load(), Object.values(funds)];
  const people = Array.from({ length: 4 }, (_, at) => ({ ...newDonor(), firstName: `Person${at}` }));
  const donorIds = (
    await db().donor.createManyAndReturn({ data: people.map((each) => ({ ...each, orgId: org.id })) })
  ).map(({ id }) => id);
  const gifts: Modelled[] = [];
  const pick = (at: number, among: (gift: Modelled) => boolean) =>
    gifts.filter(among).at(at % gifts.filter(among).length);
  const byHand = (gift: Modelled) => gift.stands && gift.method !== "card";
  const donorAt = (at: number) => donorIds[at % 5];
  const shares = (parts: number[]) =>
    fundIds.map((fundId, at) => ({ fundId, amount: dollars(parts[at]) })).filter((_, at) => parts[at] > 0);
  const fields = (parts: number[]) => ({
    amount: dollars(sum(parts)),
    ...Object.fromEntries(
      shares(parts).flatMap(({ fundId, amount }, at) => [
        [`fundId${rowSuffix(at)}`, fundId],
        [`share${rowSuffix(at)}`, amount],
      ]),
    ),
  });
  const add = (gift) => gifts.push({ fee: 0, refunded: 0, day: TODAY, stands: true, ...gift });

  const steps = {
    async give({ a, parts, flag }) {
      const { body } = await org.give({
        donor: people[a % 4],
        amount: dollars(sum(parts)),
        allocations: shares(parts),
        coverFees: flag,
      });
      add({ id: body.donationId, parts, fee: body.amountCents - sum(parts), method: "card" });
    },
    async refund({ a, b }) {
      const gift = pick(a, (each) => each.method === "card" && netOf(each) > 0);
      if (!gift) return;
      const amountCents = b % 4 === 0 ? netOf(gift) : 1 + (b % netOf(gift));
      expect((await org.api("POST", `/donations/${gift.id}/refunds`, { amountCents })).status).toBe(200);
      gift.refunded += amountCents;
    },
    async record({ a, b, parts, flag }) {
      const [method, day] = [["check", "cash", "stock"][b % 3], DAYS[b % 2]];
      const benefit = flag && { benefit: "Dinner", benefitValue: dollars(1 + (b % 5000)) };
      const typed = {
        ...fields(parts),
        ...benefit,
        donorId: donorAt(a) ?? "anonymous",
        method,
        date: day,
        description: "Shares",
        formKey: randomUUID(),
      };
      add({ id: await recordGift(actor, settings, typed), parts, day, method });
    },
    async batch({ a, parts }) {
      const lines = [parts, parts.toReversed()].map((each, at) => ({
        parts: each,
        lineId: randomUUID(),
        donorId: donorAt(a + at) ?? "",
        reference: "7",
      }));
      const id = await startBatch(actor, settings, {
        name: "Sunday",
        date: TODAY,
        expected: dollars(2 * sum(parts)),
      });
      for (const line of lines) await saveLine(actor, id, { ...line, ...fields(line.parts) });
      await commitBatch(actor, settings, id);
      for (const line of lines)
        add({ id: line.lineId, parts: line.parts, method: "check", counted: sum(parts) });
    },
    async correct({ a, b, parts, flag }) {
      const gift = pick(a, (each) => each.stands);
      if (!gift) return;
      const [whole, isCard] = [sum(gift.parts), gift.method === "card"];
      const next = isCard ? [b % whole, 0, whole - (b % whole)] : parts;
      const day = isCard ? gift.day : DAYS[b % 2];
      const typed = {
        ...fields(next),
        donorId: flag ? donorAt(b % 4) : "",
        method: gift.method,
        date: day,
        description: "Shares",
        reason: "Why not",
      };
      await correctGift(actor, settings, gift.id, typed);
      Object.assign(gift, { parts: next, day });
    },
    async void({ a }) {
      const gift = pick(a, byHand);
      if (gift) await voidGift(actor, gift.id, { reason: "A slip" }).then(() => (gift.stands = false));
    },
    async bounce({ a }) {
      const gift = pick(a, (each) => byHand(each) && each.method === "check");
      if (gift)
        await bounceCheck(actor, settings, gift.id, { returnedOn: TODAY, reason: "No funds" }).then(() =>
          Object.assign(gift, { stands: false, bounced: true }),
        );
    },
    merge: ({ a, b }) => mergeDonors(actor, donorAt(a % 4), donorAt(b % 4)),
    unmerge: ({ a }) => undoMerge(actor, donorAt(a % 4)),
    join: ({ a, b }) => joinHousehold(actor, donorAt(a % 4), donorAt(b % 4)),
    leave: ({ a }) => leaveHousehold(actor, donorAt(a % 4)),
    erase: ({ a }) => eraseDonor(actor, donorAt(a % 4)),
    settle: () => org.merchant.control("settle").then(org.reconcile),
    fold: foldTotals,
  };
  return { ...books, gifts, steps, fundIds, settings };
}

async function text(pieces: AsyncIterable<string>) {
  let all = "";
  for await (const piece of pieces) all += piece;
  return readCsv(all);
}

type Books = Awaited<ReturnType<typeof openBooks>>;

/** Gives each gift as the API has it, beside its model. */
async function checkAllocations({ org, gifts, fundIds }: Books) {
  const listed = (await org.api("GET", "/donations?limit=100")).body.data;
  expect(listed.map(({ id }) => id).sort()).toEqual(gifts.map(({ id }) => id).sort());
  return gifts.map((model) => {
    const gift = listed.find(({ id }) => id === model.id);
    const column = (field: string) =>
      fundIds.map((id) => gift.allocations.find(({ fundId }) => fundId === id)?.[field] ?? 0);
    const [amounts, fees, refunds] = ["amountCents", "feeCents", "refundedCents"].map(column);
    expect([amounts.map((cents, at) => cents - fees[at]), sum(fees), sum(refunds)]).toEqual([
      model.parts,
      model.fee,
      model.refunded,
    ]);
    expect(refunds.filter((cents, at) => cents < 0 || cents > amounts[at])).toEqual([]);
    return { ...model, gift, nets: amounts.map((cents, at) => (model.stands ? cents - refunds[at] : 0)) };
  });
}

const byFund = (gifts) => [0, 1, 2].map((at) => sum(gifts.map(({ nets }) => nets[at])));
const NAMES = ["General Fund", "Roof", "Camp"];

async function checkYear({ org, settings }: Books, all, year: number) {
  const gifts = all.filter(({ day }) => day.startsWith(String(year)));
  const totals = await overview(org.id, "production", year);
  const rows = await text(
    exportGifts(org.actor, { mode: "production", from: `${year}-01-01`, to: `${year}-12-31` }),
  );
  expect(NAMES.map((name) => totals.funds.find(({ label }) => label === name)?.netCents ?? 0)).toEqual(
    byFund(gifts),
  );
  expect(
    NAMES.map((name) => sum(rows.filter((row) => row.Fund === name).map((row) => centsIn(row.Net)))),
  ).toEqual(byFund(gifts));
  expect(totals.year).toMatchObject({ netCents: sum(gifts.map(netOf)), gifts: gifts.filter(netOf).length });

  const erased = (await db().donor.findMany({ where: { orgId: org.id, erasedAt: { not: null } } })).map(
    ({ id }) => id,
  );
  const owed = gifts.filter(
    ({ gift, method }) => method !== "stock" && gift.donor.id && !erased.includes(gift.donor.id),
  );
  const addressees = await listAddressees(org.id, year);
  const statements = await statementsFor(settings, year, addressees);
  expect(sum(statements.map(({ totalCents }) => totalCents))).toBe(sum(owed.map(netOf)));
  for (const [at, { lines, totals: figures, totalCents }] of statements.entries()) {
    const theirs = owed.filter(({ gift }) => addressees[at].memberIds.includes(gift.donor.id));
    const printed = NAMES.map((name) =>
      sum(
        lines
          .filter((line) => line.fund === name && line.method !== "Stock")
          .map(({ amount }) => centsIn(amount)),
      ),
    );
    const benefits = await db().donation.findMany({ where: { id: { in: theirs.map(({ id }) => id) } } });
    const deductible = theirs.map(({ id, nets }) =>
      Math.max(0, nets[0] + nets[1] - benefits.find((each) => each.id === id).benefitCents),
    );
    expect([printed, totalCents, centsIn(figures.at(-1)?.[1] ?? "0")]).toEqual([
      byFund(theirs),
      sum(byFund(theirs)),
      sum(deductible),
    ]);
  }
}

/** Once everything has settled, the bank has every card gift and counted check, less what went back. */
async function checkDeposits({ org, settings, steps, deposits, fundIds, kinds }: Books, all) {
  await steps.settle();
  const listed = await deposits();
  const banked = all.filter(({ method, counted }) => method === "card" || counted);
  expect(
    fundIds.map((id) =>
      sum(
        listed.flatMap(({ funds }) =>
          funds.filter(({ fundId }) => fundId === id).map(({ amountCents }) => amountCents),
        ),
      ),
    ),
  ).toEqual(byFund(banked));
  const atTheBank = banked.map((gift) =>
    gift.counted ? gift.counted - (gift.bounced ? amountOf(gift) : 0) : netOf(gift),
  );
  expect(sum(listed.map(({ netCents }) => netCents))).toBe(sum(atTheBank));
  expect(await kinds()).toEqual(
    listed.filter(({ unmatchedCents }) => unmatchedCents !== 0).map(() => "deposit_unmatched"),
  );

  const journal = await text(exportJournal(org.actor, settings, { mode: "production" }));
  const balance = (rows) => sum(rows.map((row) => centsIn(row.Debits) - centsIn(row.Credits)));
  for (const number of new Set(journal.map((row) => row["Journal No."])))
    expect(balance(journal.filter((row) => row["Journal No."] === number))).toBe(0);
  expect(
    ["Checking", ...NAMES].map((name) => balance(journal.filter((row) => row["Account Name"] === name))),
  ).toEqual([sum(atTheBank), ...byFund(banked).map((cents) => 0 - cents)]);
}

const WEIGHTS = {
  give: 5,
  refund: 5,
  record: 3,
  batch: 3,
  correct: 5,
  void: 1,
  bounce: 2,
  merge: 2,
  unmerge: 2,
  join: 1,
  leave: 1,
  erase: 1,
  settle: 2,
  fold: 1,
};
const share = fc.oneof(fc.constant(0), fc.integer({ min: 1, max: 3 }), fc.integer({ min: 1, max: 50_000 }));
const step = fc.record({
  name: fc.oneof(
    ...Object.entries(WEIGHTS).map(([name, weight]) => ({ weight, arbitrary: fc.constant(name) })),
  ),
  a: fc.nat(99_999),
  b: fc.nat(99_999),
  flag: fc.boolean(),
  parts: fc.tuple(share, fc.integer({ min: 100, max: 50_000 }), share),
});

test(
  "allocations, refunds, fund totals, deposits and statements agree to the cent",
  { timeout: 900_000 },
  async () => {
    const done = new Set<string>();
    await fc.assert(
      fc.asyncProperty(fc.noBias(fc.array(step, { minLength: 25, maxLength: 40 })), async (sequence) => {
        const books = await openBooks();
        for (const { name, ...input } of sequence) {
          // A refusal, as of a merge of a donor into themselves, must leave everything as it was.
          await books.steps[name](input).then(
            () => done.add(name),
            (error) => (error instanceof Refusal ? undefined : Promise.reject(error)),
          );
        }
        const gifts = await checkAllocations(books);
        for (const year of [YEAR - 1, YEAR]) await checkYear(books, gifts, year);
        await checkDeposits(books, gifts);
      }),
      { numRuns: Number(process.env.BOOKS_RUNS ?? 6), endOnFailure: true },
    );
    expect([...done].sort()).toEqual(Object.keys(WEIGHTS).sort());
  },
);
