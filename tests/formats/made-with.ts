// What a format's files were made with. All of it is made up.
export const SETTINGS = {
  NEXTAUTH_SECRET: "the-formats-session-secret",
  ENCRYPTION_KEYS: `format:${Buffer.alloc(32, 1).toString("base64")}`,
  BACKUP_PASSPHRASE: "the formats' passphrase",
};
export const OWNER = { email: "owner@example.org", password: "a long test password" };
export const MERCHANT = { merchantKey: "7001", username: "format-user", password: "format password" };

/** Every row of every table of ours, by table. */
export async function readTables(client) {
  const { rows } = await client.query(
    "SELECT tablename FROM pg_tables WHERE schemaname = 'public' ORDER BY 1",
  );
  await client.query("SET TIME ZONE 'UTC'");
  const tables = {};
  for (const { tablename } of rows)
    tables[tablename] = (await client.query(`SELECT to_jsonb(t) AS row FROM public.${tablename} t`)).rows.map(
      ({ row }) => row,
    );
  return tables;
}
