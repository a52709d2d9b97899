// The backup's file: its size, its damage, and the proof that it restores.
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { gunzipSync, gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { readBatches } from "@/lib/backup/read-backup";
import { createSplitter } from "@/lib/backup/split-lines";
import { SETTINGS } from "../formats/made-with";
import { embeddedSite, emptySite } from "../support/installation-probes";
import { tempDir } from "../support/stack";

const MB = 2 ** 20;
const linesOf = (file: string) => gunzipSync(readFileSync(file)).toString().trimEnd().split("\n");

test("pictures are written and restored a few at a time, also from a file that has them all on one line", async () => {
  const site = await emptySite();
  await site.addOrg();
  await site.select(`INSERT INTO pictures (org_id, bytes)
    SELECT 1, convert_to(repeat(md5(each::text), 8192), 'UTF8') FROM generate_series(1, 24) AS each`);
  const file = `${site.dir}.backup`;
  await site.run("backup", file);
  const lines = linesOf(file);
  expect(Math.max(...lines.map((line) => line.length))).toBeLessThan(MB);

  const isPictures = (line: string) => line.startsWith('{"table":"pictures"');
  const rows = lines.filter(isPictures).flatMap((line) => JSON.parse(line).rows);
  const asReleased = lines.filter((line) => !isPictures(line));
  asReleased.splice(lines.findIndex(isPictures), 0, JSON.stringify({ table: "pictures", rows }));
  writeFileSync(file, gzipSync(`${asReleased.join("\n")}\n`));
  const sizes = [];
  for await (const { json } of readBatches(file)) sizes.push(json.length);
  expect(Math.max(...sizes)).toBeLessThan(MB);

  const target = await emptySite();
  expect((await target.run("restore", file)).code).toBe(0);
  const pictures = "SELECT id, md5(bytes) FROM pictures ORDER BY id";
  expect([rows.length, await target.select(pictures)]).toEqual([24, await site.select(pictures)]);
});

test("an empty installation, or the wrong folder, writes no backup over a good one", async () => {
  const site = await emptySite();
  const file = `${site.dir}.backup`;
  writeFileSync(file, "the only backup");
  await site.migrate();
  expect((await site.run("backup", file)).stderr).toContain("no data to back up");
  expect((await site.runWith({ DATABASE_URL: "" }, "backup", file)).stderr).toContain("no installation in");
  expect([readFileSync(file, "utf8"), existsSync(site.dir)]).toEqual(["the only backup", false]);
});

test("rows of any content come out whole, wherever the chunks end", () => {
  const awkward = fc.string({ unit: fc.constantFrom(...'"\\{}[],\né李😀a') });
  const row = fc.dictionary(awkward, fc.oneof(awkward, fc.jsonValue({ maxDepth: 2 })));
  fc.assert(
    fc.property(fc.array(row), fc.integer({ min: 1, max: 40 }), (rows, chunkBytes) => {
      const bytes = Buffer.from(`${JSON.stringify({ table: "funds", rows })}\n{"end":true}\n`);
      const split = createSplitter();
      const pieces = [];
      for (let at = 0; at < bytes.length; at += chunkBytes)
        pieces.push(...split(bytes.subarray(at, at + chunkBytes)));
      expect(pieces).toEqual([
        { kind: "opening", text: '{"table":"funds","rows":[' },
        ...rows.map((each) => ({ kind: "row", text: JSON.stringify(each) })),
        { kind: "line", text: '{"end":true}' },
      ]);
    }),
    { seed: 25 },
  );
});

test("check-backup proves a good file, names what is wrong with a bad one, and leaves nothing behind", async () => {
  const TMPDIR = tempDir();
  onTestFinished(() => rmSync(TMPDIR, { recursive: true }));
  chmodSync(TMPDIR, 0o755);
  // What a killed check leaves. No process has so high an id.
  mkdirSync(`${TMPDIR}/almoner-scratch-99999999-left`);
  const site = await embeddedSite({ TMPDIR });
  const good = "tests/formats/2/backup.gz";
  const passphrase = { BACKUP_PASSPHRASE: SETTINGS.BACKUP_PASSPHRASE };
  const check = async (file: string, more = {}) => {
    const result = await site.runWith(more, "check-backup", file, "--json");
    return { code: result.code, ...result.json() };
  };
  expect(await check(good, passphrase)).toMatchObject({ code: 0, ok: true, organizations: 2 });
  expect(await check(good)).toMatchObject({ code: 1, problem: expect.stringContaining("--without-secrets") });

  const bad = `${site.dir}.backup`;
  const withoutDonors = linesOf(good).filter((line) => !line.startsWith('{"table":"donors"'));
  writeFileSync(bad, gzipSync(`${withoutDonors.join("\n")}\n`));
  expect(await check(bad, passphrase)).toMatchObject({
    code: 1,
    problem: expect.stringMatching(/does not restore.*foreign key/),
  });
  writeFileSync(bad, "Date,Amount\n");
  expect(await check(bad)).toMatchObject({
    code: 1,
    problem: expect.stringContaining("not an Almoner backup"),
  });
  expect([existsSync(site.dir), readdirSync(TMPDIR).filter((name) => name.startsWith("almoner-"))]).toEqual([
    false,
    [],
  ]);
});
