import { existsSync, readdirSync, writeFileSync } from "node:fs";
import fc from "fast-check";
import { afterEach, expect, test, vi } from "vitest";
import { backupsToKeep } from "@/lib/backup/backup-folder";
import { nightlyBackups } from "@/lib/backup/nightly";
import { db } from "@/lib/platform/db";
import { setEnv } from "@/lib/platform/env";
import { embeddedSite, emptySite } from "../support/installation-probes";
import { inDatabase } from "../support/databases";
import { until } from "../support/processes";

afterEach(() => vi.useRealTimers());

const INSTALLED_LONG_AGO = "UPDATE installation SET created_at = now() - interval '1 hour'";

test("a worker backs up by itself and proves it, the age and the disk are shown, and old ones go", async () => {
  const site = await embeddedSite({ BACKUP_KEEP: "1" });
  const folder = `${site.dir}/backups`;
  await site.startWeb();
  const org = await site.addOrg();
  await org.give();
  await site.select(INSTALLED_LONG_AGO);
  const worker = await site.startWorker();
  await until(() => site.log().includes("proved that it restores"), "the first backup");
  await worker.stop();

  const owner = await org.owner();
  const text = async (page: string) => (await owner.read(page)).replaceAll("<!-- -->", "");
  expect(await text("/dashboard")).toMatch(/Last backed up .+ ago, on the same disk as the data/);
  expect(await text("/dashboard/settings/server")).toContain(`rsync -a SERVER:${folder}/`);
  expect(await site.metrics()).toMatch(/^almoner_backup_age_seconds \d/m);
  expect((await site.run("doctor")).stdout).toMatch(/trial restore proved it[^]*same disk as the data/);

  const [first] = readdirSync(folder);
  writeFileSync(`${folder}/mine.backup`, "");
  const { file } = (await site.run("backup", "--json")).json();
  expect([readdirSync(folder).length, existsSync(file), existsSync(`${folder}/${first}`)]).toEqual([
    2,
    true,
    false,
  ]);
});

test("a backup that fails, or is overdue, is a problem until one succeeds", async () => {
  const site = await emptySite();
  await site.addOrg();
  const problems = async () =>
    (await site.run("doctor", "--json")).json().problems.filter(({ kind }) => kind === "backup");
  expect(await problems()).toEqual([]);
  await site.select("UPDATE installation SET created_at = now() - interval '2 days'");
  expect(await problems()).toMatchObject([{ summary: expect.stringContaining("There is no backup") }]);

  writeFileSync(`${site.dir}.file`, "");
  const app = await site.startAll({ BACKUP_DIR: `${site.dir}.file/backups` });
  await until(() => site.log().includes("The backup failed"), "the failure");
  expect((await site.status()).problems).toEqual(["backup"]);
  expect(await problems()).toMatchObject([{ summary: expect.stringContaining("could not be written") }]);
  await app.stop();
  expect([(await site.run("backup")).code, await problems()]).toEqual([0, []]);
});

test("one is due at three each night, an hour after a failure, and when the clock or the disk has changed", async () => {
  const site = await emptySite();
  await site.addOrg();
  // Nothing can be written there, so a try is quick, and shows only in the records.
  writeFileSync(`${site.dir}.file`, "");
  setEnv({ BACKUP_DIR: `${site.dir}.file/backups` });
  const file = `${site.dir}.backup`;
  await inDatabase(site.env.DATABASE_URL, async () => {
    async function isDue(now: string, latest: object) {
      await db().backup.deleteMany();
      writeFileSync(file, "");
      const { id } = await db().backup.create({ data: { reason: "nightly", file, ...latest } });
      vi.useFakeTimers({ toFake: ["Date"], now: new Date(now) });
      await nightlyBackups(new AbortController().signal)();
      return (await db().backup.count({ where: { id: { gt: id } } })) > 0;
    }
    // Three in New York is eight in UTC.
    const proved = { startedAt: "2020-01-10T08:00:10Z", checkedAt: "2020-01-10T08:01:00Z" };
    const failed = { startedAt: "2020-01-10T08:00:10Z", failure: "No room." };
    expect([await isDue("2020-01-11T07:59Z", proved), await isDue("2020-01-11T08:00Z", proved)]).toEqual([
      false,
      true,
    ]);
    expect([await isDue("2020-01-10T08:59Z", failed), await isDue("2020-01-10T09:01Z", failed)]).toEqual([
      false,
      true,
    ]);
    expect([await isDue("2019-01-10T12:00Z", proved), await isDue("2019-01-10T12:00Z", failed)]).toEqual([
      true,
      true,
    ]);
    expect(await isDue("2020-01-10T12:00Z", proved)).toBe(false);
    expect(await isDue("2020-01-10T12:00Z", { ...proved, file: `${file}.gone` })).toBe(true);
  }).finally(() => setEnv({ BACKUP_DIR: "" }));
});

test("however tries fail, the latest days' proved backups stay, and the folder is bounded", () => {
  const daysOf = (backups) => [
    ...new Set(backups.map(({ startedAt }) => startedAt.toISOString().slice(0, 10))),
  ];
  const tries = fc.array(
    fc.record({
      reason: fc.constantFrom("nightly", "nightly", "upgrade"),
      outcome: fc.constantFrom("proved", "unproved", "unwritten"),
      hoursLater: fc.integer({ min: 1, max: 30 }),
    }),
    { maxLength: 80, size: "max" },
  );
  fc.assert(
    fc.property(tries, fc.integer({ min: 1, max: 5 }), (history, count) => {
      let [kept, time] = [[], 0];
      const proved = [];
      for (const [index, { reason, outcome, hoursLater }] of history.entries()) {
        const startedAt = new Date((time += hoursLater * 3_600_000));
        const checkedAt = outcome === "proved" ? startedAt : null;
        const backup = {
          id: index + 1,
          reason,
          startedAt,
          checkedAt,
          bytes: outcome === "unwritten" ? null : 1n,
        };
        if (checkedAt && reason === "nightly") proved.unshift(backup);
        kept = backupsToKeep([backup, ...kept], count);
        const keptProved = kept.filter((each) => proved.includes(each));
        expect(keptProved[0]).toBe(proved[0]);
        // The latest may share its day with one more.
        expect(daysOf(keptProved)).toEqual(
          daysOf(proved).slice(0, Math.max(daysOf(keptProved).length, count - 1)),
        );
        expect(kept.length).toBeLessThanOrEqual(2 * count + 4);
      }
    }),
    { seed: 25, numRuns: 50 },
  );
});
