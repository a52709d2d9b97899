import { query, rawSql, sql, type Tx } from "@/lib/platform/db";
import { ownNames } from "@/lib/platform/migrate";
import { readBatches } from "./read-backup";

async function continueSerialIds(tx: Tx, tables: string[]): Promise<void> {
  const serials = await query<{ name: string }>(
    sql`SELECT table_name::text AS name FROM information_schema.columns
      WHERE table_schema = current_schema() AND table_name = ANY (${tables}::text[]) AND column_name = 'id' AND column_default LIKE 'nextval%'`,
    tx,
  );
  for (const { name } of serials)
    await query(sql`SELECT setval(pg_get_serial_sequence(${name}, 'id'), max(id)) FROM ${rawSql(name)}`, tx);
}

/** Copies the file's rows and jobs into an empty database at its migration. Gives the tables that it left out. */
export async function loadBackup(tx: Tx, file: string): Promise<string[]> {
  const ownTables = await ownNames("TABLE");
  // See is_restoring().
  await query(sql`SELECT set_config('almoner.restoring', 'on', true)`, tx);
  const loaded: string[] = [];
  // Backups of formats 1 and 2 also hold any table that somebody else kept in the same schema.
  const foreign = new Set<string>();
  // The next table's foreign keys are checked by plans that go by this one's statistics.
  const analyzeLatest = async (): Promise<void> => {
    if (loaded.length > 0) await tx.$executeRawUnsafe(`ANALYZE ${loaded.at(-1)}`);
  };

  for await (const { table, json } of readBatches(file)) {
    if (table === undefined) {
      await query(sql`SELECT queue_jobs(${json}::jsonb)::text`, tx);
    } else if (!ownTables.includes(table)) {
      foreign.add(table);
    } else {
      if (table !== loaded.at(-1)) {
        await analyzeLatest();
        loaded.push(table);
      }
      await tx.$executeRawUnsafe(
        `INSERT INTO ${table} SELECT * FROM jsonb_populate_recordset(NULL::${table}, $1::jsonb)`,
        json,
      );
    }
  }
  await analyzeLatest();
  await continueSerialIds(tx, loaded);
  return [...foreign];
}
