// prisma/sql holds the current text of each function and trigger. Migrations are what put it into a database.
import { readdirSync, readFileSync } from "node:fs";
import pg from "pg";
import { expect, onTestFinished, test } from "vitest";
import { migrate } from "@/lib/platform/migrate";
import { inDatabase, newDatabase } from "../support/databases";

const DEFINITIONS = `
  SELECT 'functions/' || proname || '.sql' AS file, pg_get_functiondef(oid) AS definition
  FROM pg_proc WHERE pronamespace = 'public'::regnamespace
  UNION ALL
  SELECT 'triggers/' || tgname || '.sql', pg_get_triggerdef(t.oid)
  FROM pg_trigger t JOIN pg_class c ON c.oid = tgrelid WHERE relnamespace = 'public'::regnamespace AND NOT tgisinternal`;

test("the migrations leave exactly the functions and triggers of prisma/sql", async () => {
  const url = await newDatabase();
  await inDatabase(url, () => migrate());
  const client = new pg.Client(url);
  await client.connect();
  onTestFinished(() => client.end());
  const definitions = async () =>
    (await client.query(DEFINITIONS)).rows.toSorted((a, b) => (a.file < b.file ? -1 : 1));
  const migrated = await definitions();

  const files = readdirSync("prisma/sql", { recursive: true }).filter((name) => name.endsWith(".sql"));
  expect(migrated.map(({ file }) => file)).toEqual(files.toSorted());
  for (const file of files) {
    const text = readFileSync(`prisma/sql/${file}`, "utf8");
    const defined = [...text.matchAll(/^CREATE OR REPLACE (FUNCTION|TRIGGER) (\w+)/gm)];
    expect(defined.map(([, kind, name]) => `${kind.toLowerCase()}s/${name}.sql`)).toEqual([file]);
    await client.query(text);
  }
  expect(await definitions()).toEqual(migrated);
});
