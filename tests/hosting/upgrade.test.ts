import { readdirSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { readHeader } from "@/lib/backup/read-backup";
import { launch, until } from "../support/processes";
import { emptySite, kindsIn, siteOfFormat2 } from "../support/installation-probes";

const FORMAT_2 = "20261228000000_appeal";
const LATER_RELEASE = `INSERT INTO _prisma_migrations (id, checksum, migration_name, finished_at)
  VALUES ('later', '', '29990101000000_later', now())`;

const latestMigration = async (site) =>
  (await site.select("SELECT max(migration_name) AS name FROM _prisma_migrations"))[0].name;

test("a database is backed up as it was, once, before processes that start together migrate it", async () => {
  const site = await siteOfFormat2();
  const results = await Promise.all([site.run("migrate", "--json"), site.run("migrate", "--json")]);
  const files = results.flatMap((result) => result.json().backup ?? []);
  expect(readdirSync(`${site.dir}/backups`).map((name) => `${site.dir}/backups/${name}`)).toEqual(files);
  expect([files.length, (await readHeader(files[0])).migration]).toEqual([1, FORMAT_2]);
  expect(await site.select("SELECT reason, checked_at IS NOT NULL AS proved FROM backups")).toEqual([
    { reason: "upgrade", proved: true },
  ]);
});

test("without a backup nothing is migrated, unless the operator says so", async () => {
  const site = await siteOfFormat2();
  writeFileSync(`${site.dir}.file`, "");
  const unwritable = { BACKUP_DIR: `${site.dir}.file/backups` };
  for (const command of [["start"], ["export", "chapel"]])
    expect(await site.runWith(unwritable, ...command)).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/was not upgraded.*BACKUP_DIR.*--without-backup/),
    });
  expect(await latestMigration(site)).toBe(FORMAT_2);
  expect((await site.runWith(unwritable, "migrate", "--without-backup")).code).toBe(0);
  expect(await latestMigration(site)).not.toBe(FORMAT_2);
});

test("a later release's database is refused by every command, and left as it is", async () => {
  const site = await emptySite();
  await site.addOrg();
  await site.select(LATER_RELEASE);
  for (const command of [["migrate"], ["reconcile"], ["backup", `${site.dir}.backup`], ["start"]])
    expect(await site.run(...command)).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/later release.*29990101000000_later/),
    });
  expect(kindsIn(await site.run("doctor", "--json"))).toEqual(["database"]);
});

test("a process stops when a later release upgrades the database under it", async () => {
  const site = await emptySite();
  const app = await launch(site.env, ["start"], `${site.dir}.log`);
  await site.select(LATER_RELEASE);
  await until(() => /^The database was upgraded by a later release/m.test(site.log()), "it to stop").finally(
    app.stop,
  );
  expect(await app.stop()).toBe(1);
});
