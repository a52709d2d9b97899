// The clock runs a year fast for a moment, and is then set right.
import { afterEach, expect, test, vi } from "vitest";
import { reconcile } from "@/lib/books/reconcile/reconcile";
import { tokenizeCard } from "@/lib/giving/instruments/tokenize-card";
import { addDays, addMonths, dayIn } from "@/lib/input/days";
import { queueDueTasks, runScheduled } from "@/lib/jobs/scheduler";
import { SCHEDULED } from "@/lib/jobs/tasks";
import { query, sql } from "@/lib/platform/db";
import { migrate } from "@/lib/platform/migrate";
import { orgBySlug } from "@/lib/records/orgs/find-org";
import { cardBody, newAddress } from "../support/client";
import { inDatabase, newDatabase } from "../support/databases";
import { newOrg } from "../support/org";
import { emptySite, siteWithMonthlyGift } from "../support/installation-probes";

afterEach(() => vi.useRealTimers());

const DAY_MS = 86_400_000;

/** Does what a worker would, with the clock of this process set ahead. */
async function workAhead(site, days: number) {
  vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + days * DAY_MS, shouldAdvanceTime: true });
  await inDatabase(site.env.DATABASE_URL, async () => reconcile(await orgBySlug("chapel")));
  vi.useRealTimers();
}

/** What a worker leaves behind that has run while the database's clock was a year fast. */
async function leaveTracesOfNextYear(site) {
  for (const [name, { everyMinutes }] of Object.entries(SCHEDULED)) {
    await site.select(
      "INSERT INTO scheduled_tasks VALUES ($1, extract(epoch FROM now() + interval '1 year') / 60 / $2)",
      [name, everyMinutes],
    );
    await site.select(
      "INSERT INTO graphile_worker._private_known_crontabs VALUES ($1, now(), now() + interval '1 year')",
      [name],
    );
  }
  await site.select("UPDATE installation SET worker_seen_at = now() + interval '1 year'");
}

test("scheduled work goes on, a person is told, and the early charge counts for the next period", async () => {
  const site = await siteWithMonthlyGift();
  const owner = await site.org.owner();
  const charges = async () => (await site.org.merchant.approved()).length;
  const schedule = async () =>
    (await site.select("SELECT * FROM recurring_gifts WHERE id = $1", [site.gift.id]))[0];
  const { start_date: start } = await schedule();
  await workAhead(site, 368);
  expect([await charges(), (await schedule()).next_charge_date]).toEqual([2, addMonths(start, 13)]);

  await site.makeOverdue((await site.giveMonthly()).id);
  await leaveTracesOfNextYear(site);
  const worker = await site.startWorker();
  await expect.poll(charges).toBe(4);
  await expect.poll(async () => (await site.status()).problems).toEqual(["clock"]);
  const attention = await owner.read("/dashboard/attention");
  expect(attention).toMatch(/A gift of \$25.* is dated/);
  expect(attention).toContain("It was charged for");
  await worker.stop();

  expect((await site.run("correct-dates")).stdout).toContain("--yes");
  expect((await schedule()).next_charge_date).toBe(addMonths(start, 13));
  expect((await site.run("correct-dates", "--yes")).stdout).toContain(
    "Corrected 1 gift, 0 refunds and 1 schedule",
  );
  expect((await schedule()).next_charge_date).toBe(addMonths(start, 2));
  expect(
    await site.select("SELECT FROM donations WHERE gift_date > $1", [dayIn("America/New_York")]),
  ).toEqual([]);
  expect(
    await site.select("SELECT FROM giving_totals WHERE day > $1 GROUP BY day HAVING sum(net_cents) <> 0", [
      addDays(start, 1),
    ]),
  ).toEqual([]);
  expect(
    await site.select("SELECT FROM attention_items WHERE kind LIKE '%dated_ahead' AND settled_at IS NULL"),
  ).toEqual([]);
  expect((await site.run("doctor")).stdout).not.toContain("clock");

  const paidRenewals = async () =>
    (
      await site.select("SELECT FROM donations WHERE recurring_gift_id = $1 AND source = 'renewal'", [
        site.gift.id,
      ])
    ).length;
  await workAhead(site, 35);
  expect(await paidRenewals()).toBe(1);
  await workAhead(site, 66);
  expect(await paidRenewals()).toBe(2);
});

test("an early charge that is found after a restore is flagged, and counted for the next period too", async () => {
  const site = await siteWithMonthlyGift();
  await site.run("backup", `${site.dir}.backup`);
  await workAhead(site, 368);
  const target = await emptySite();
  await target.run("restore", `${site.dir}.backup`);
  await target.run("reconcile");
  const flagged = "SELECT FROM attention_items WHERE kind = 'schedule_dated_ahead'";
  expect(await target.select(flagged)).toHaveLength(1);
  await target.run("correct-dates", "--yes");
  const [gift] = await target.select("SELECT * FROM recurring_gifts");
  expect([gift.next_charge_date, await target.select(flagged)]).toEqual([addMonths(gift.start_date, 2), []]);
});

test("a gift begun under the fast clock gets its true start, a refund its day, and a released hold is flagged", async () => {
  const site = await siteWithMonthlyGift();
  const [{ start_date: start }] = await site.select("SELECT * FROM recurring_gifts");
  const { donationId: heldId } = (await site.org.give()).body;
  await site.select(`
    UPDATE donations SET gift_date = '${addMonths(start, 12)}', gave_at = gave_at + interval '1 year' WHERE id <> '${heldId}';
    UPDATE recurring_gifts SET start_date = '${addMonths(start, 12)}', next_charge_date = '${addMonths(start, 13)}';
    INSERT INTO refunds (org_id, donation_id, connection_id, status, amount_cents, actor, created_at)
      SELECT org_id, id, connection_id, 'failed', 100, 'the test', gave_at FROM donations WHERE id <> '${heldId}';
    UPDATE donations SET status = 'released' WHERE id = '${heldId}';
    INSERT INTO holds (donation_id, org_id, amount_cents, lapses_at, asked, asked_cents, asked_at)
      VALUES ('${heldId}', 1, 2500, now() + interval '7 days', 'release', 2500, now() + interval '1 year')`);
  expect((await site.run("correct-dates", "--yes", "--day", start)).stdout).toBe(
    "Corrected 1 gift, 1 refund and 1 schedule.\n",
  );
  expect(await site.select("SELECT start_date, next_charge_date FROM recurring_gifts")).toEqual([
    { start_date: start, next_charge_date: addMonths(start, 1) },
  ]);
  expect(await site.select("SELECT kind FROM attention_items")).toEqual([{ kind: "hold_released_early" }]);
});

test("while the clock is years behind, no gift is taken", async () => {
  const org = await newOrg();
  vi.useFakeTimers({ toFake: ["Date"], now: new Date("2019-02-14"), shouldAdvanceTime: true });
  const card = { ...cardBody(org.id), expiryYear: "25" };
  await expect(tokenizeCard(card, newAddress())).rejects.toThrow("not taking online gifts right now");
});

test("waits that were set by the fast clock are cut short", async () => {
  const site = await siteWithMonthlyGift();
  await leaveTracesOfNextYear(site);
  await site.select(`
    UPDATE graphile_worker._private_jobs SET run_at = now() + interval '1 year', updated_at = now() + interval '1 year';
    INSERT INTO leases SELECT 'renewals:' || id, gen_random_uuid(), now() + interval '1 year' FROM connections;
    UPDATE connections SET compared_at = now() + interval '1 year';
    UPDATE recurring_gifts SET wait_until = now() + interval '1 year'`);
  await site.startWorker();
  const waits = `SELECT 'job' FROM graphile_worker.jobs WHERE run_at > now() + interval '1 day'
    UNION SELECT 'poll' FROM connections WHERE compared_at > now() + interval '1 day'
    UNION SELECT 'renewal' FROM recurring_gifts WHERE wait_until > now() + interval '1 day'
    UNION SELECT 'lease' FROM leases WHERE expires_at > now() + interval '1 day'`;
  await expect.poll(() => site.select(waits)).toEqual([]);
});

test("a task is queued once for each period, by any number of workers, and again soon after it has failed", async () =>
  inDatabase(await newDatabase(), async () => {
    await migrate();
    // So long that no period ends during the test.
    const rare = { rare: { everyMinutes: 2 ** 30 } };
    async function queued() {
      await Promise.all([queueDueTasks(rare), queueDueTasks(rare)]);
      return (await query(sql`DELETE FROM graphile_worker._private_jobs RETURNING key`)).length;
    }
    expect([await queued(), await queued()]).toEqual([1, 0]);
    for (const shift of [-1, 1]) {
      await query(sql`UPDATE scheduled_tasks SET period = period + ${shift}`);
      expect([await queued(), await queued()]).toEqual([1, 0]);
    }
    await expect(runScheduled("rare", () => Promise.reject(new Error("Broken")))).rejects.toThrow("Broken");
    expect(await queued()).toBe(1);
    await runScheduled("rare", async () => undefined);
    expect(await query(sql`SELECT failing_since FROM scheduled_tasks`)).toEqual([{ failing_since: null }]);
  }));
