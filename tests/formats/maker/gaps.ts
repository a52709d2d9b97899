// What the release can store, and the fixture has none of.
import { readTables } from "../made-with";
import { database, select } from "./site";

const OUT_OF_REACH = [
  // Only a restore sets it, as the test of the backup does.
  "ContractCreation look_only",
  // It is queued and taken within a moment, by the worker alone.
  "job charge-renewals",
];

async function emptyTables() {
  const tables = await readTables(database);
  return Object.keys(tables)
    .filter((name) => tables[name].length === 0)
    .map((name) => `table ${name}`);
}

async function unusedStates() {
  const states = await select(`
    SELECT typname AS type, enumlabel AS label,
      string_agg(format('SELECT FROM %I WHERE %I = %L', table_name, column_name, enumlabel), ' UNION ALL ') AS uses
    FROM pg_enum JOIN pg_type ON pg_type.oid = enumtypid JOIN information_schema.columns ON udt_name = typname
    WHERE table_schema = 'public' GROUP BY 1, 2 ORDER BY 1, 2`);
  const unused = [];
  for (const { type, label, uses } of states)
    if ((await select(uses)).length === 0) unused.push(`${type} ${label}`);
  return unused;
}

async function unqueuedJobs() {
  const tasks = await select(`
    SELECT identifier FROM graphile_worker._private_tasks
    EXCEPT SELECT identifier FROM graphile_worker._private_known_crontabs
    EXCEPT SELECT task_identifier FROM graphile_worker.jobs`);
  return tasks.map(({ identifier }) => `job ${identifier}`);
}

export async function findGaps() {
  const gaps = [...(await emptyTables()), ...(await unusedStates()), ...(await unqueuedJobs())];
  return gaps.filter((gap) => !OUT_OF_REACH.includes(gap));
}
