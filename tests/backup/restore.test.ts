// A restore that is cut off, and one that is made beside the installation in use.
import { existsSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { SETTINGS } from "../formats/made-with";
import { connect, emptySite, siteWithMonthlyGift } from "../support/installation-probes";
import { call, donorClient, signIn, callAction, waitForMail } from "../support/client";
import { PASSWORD } from "../support/org";
import { launch, until } from "../support/processes";

/** Kills a restore once its data is committed, by holding up the first thing that it flags. */
async function killAfterCommit(target, file: string) {
  await target.migrate();
  const blocker = await connect(target.env.DATABASE_URL);
  onTestFinished(() => blocker.end());
  await blocker.query(`
    CREATE FUNCTION wait_for_test() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_advisory_xact_lock(25); RETURN NEW; END';
    CREATE TRIGGER wait_for_test BEFORE INSERT ON attention_items FOR EACH ROW EXECUTE FUNCTION wait_for_test();
    SELECT pg_advisory_lock(25)`);
  const restore = await launch(target.env, ["restore", file], `${target.dir}.log`, null);
  const waiting =
    "SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'advisory'";
  await until(async () => (await target.select(waiting)).length > 0, "the restore to be held up");
  await restore.stop("SIGKILL");
  await blocker.query("SELECT pg_advisory_unlock(25)");
  expect(await target.select("SELECT restored_at FROM recurring_gifts")).toEqual([{ restored_at: null }]);
}

test("killed just after its commit, a restore is finished by running it again, or by any other command", async () => {
  const site = await siteWithMonthlyGift();
  const file = `${site.dir}.backup`;
  await site.run("backup", file);
  for (const command of [["restore", file], ["migrate"]]) {
    const target = await emptySite();
    await killAfterCommit(target, file);
    expect((await target.run("restore", "tests/formats/2/backup.gz")).stderr).toContain("already has data");
    expect((await target.run(...command)).code).toBe(0);
    expect(await target.select("SELECT restored_at FROM recurring_gifts")).toEqual([
      { restored_at: expect.any(Date) },
    ]);
    expect(await target.select("SELECT kind FROM attention_items")).toEqual([{ kind: "schedule_restored" }]);
  }
});

test("a standby charges nobody, changes nothing and sends nothing, and on taking over charges no period again", async () => {
  const site = await siteWithMonthlyGift();
  const { merchant, orgId } = site.org;
  await site.org.owner();
  await site.makeOverdue(site.gift.id);
  const apiKey = (await site.run("api-key", "create", "chapel", "--json")).json().key;
  const file = `${site.dir}.backup`;
  await site.run("backup", file);
  const callsBefore = (await merchant.requests()).length;

  // Already running, as on a host that starts it by itself.
  const spare = await emptySite();
  const { url } = await spare.startAll();
  expect((await spare.run("restore", file, "--standby")).stdout).toContain("It is a standby");
  await expect.poll(spare.status).toEqual({ status: 503, ok: false, problems: ["standby"] });
  const { cookie } = await signIn(url, "a@example.org", PASSWORD);
  expect((await call(`${url}/dashboard`, { method: "GET", headers: { Cookie: cookie } })).text).toContain(
    "standby copy",
  );
  const [{ id: donationId }] = await spare.select("SELECT id FROM donations");
  const headers = { Authorization: `Bearer ${apiKey}`, "Idempotency-Key": "standby-refund" };
  const refusals = [
    (await donorClient(url, orgId).tokenize()).status,
    (await call(`${url}/api/v1/donations/${donationId}/refunds`, { body: {}, headers })).status,
    (await call(`${url}/api/v1/recurring-gifts/${site.gift.id}/cancel`, { headers })).status,
    (await callAction(url, "compareNowAction", { orgId }, cookie)).ok,
    (await spare.run("reconcile")).code,
    (await spare.run("checklist", "chapel", "--yes")).code,
  ];
  expect(refusals).toEqual([403, 409, 409, false, 1, 1]);
  expect([(await merchant.requests()).length, existsSync(`${spare.dir}/outbox`)]).toEqual([
    callsBefore,
    false,
  ]);

  await site.run("reconcile");
  await site.web.stop();
  expect(await merchant.approved()).toHaveLength(2);
  expect((await spare.run("take-over")).stdout).toContain("must never run again");
  await expect
    .poll(() => spare.select("SELECT status FROM donations WHERE source = 'renewal'"))
    .toEqual([{ status: "succeeded" }]);
  await waitForMail(spare.dir, site.gift.donor.email, /receipt/);
  await expect.poll(async () => (await spare.status()).ok).toBe(true);
  expect(await merchant.approved()).toHaveLength(2);
  expect((await donorClient(url, orgId).give()).status).toBe(200);
  expect((await spare.run("take-over")).stderr).toContain("not a standby");
});

test("an earlier release's backup restores into an empty installation that this release has started", async () => {
  const site = await emptySite(SETTINGS);
  await site.startAll();
  await site.select("CREATE TABLE somebody_elses AS SELECT 1 AS kept");
  const restored = await site.run("restore", "tests/formats/2/backup.gz", "--standby", "--json");
  expect(restored.json()).toMatchObject({ organizations: 2, standby: true });
  await expect.poll(async () => (await site.status()).problems).toContain("standby");
  expect(await site.select("SELECT kept FROM somebody_elses")).toEqual([{ kept: 1 }]);
});

test("a web process whose database is replaced by a standby refunds nothing", async () => {
  const site = await siteWithMonthlyGift();
  const { key } = (await site.run("api-key", "create", "chapel", "--json")).json();
  await site.run("backup", `${site.dir}.backup`);
  await site.select("DROP SCHEMA public, graphile_worker CASCADE; CREATE SCHEMA public");
  await site.run("restore", `${site.dir}.backup`, "--standby");
  await expect.poll(async () => (await site.status()).problems).toEqual(["standby"]);
  const [{ id }] = await site.select("SELECT id FROM donations");
  const headers = { Authorization: `Bearer ${key}`, "Idempotency-Key": "standby-refund" };
  expect((await call(`${site.web.url}/api/v1/donations/${id}/refunds`, { body: {}, headers })).status).toBe(
    409,
  );
});
