import { query, sql, type Role, type Sql, type Tx } from "@/lib/platform/db";

/** The members with these roles; before any has joined, those who are invited to, or else the contact address. */
export function readersSql(orgId: number | Sql, roles: Role[]): Sql {
  return sql`SELECT email FROM (
      SELECT u.email, 1 AS choice FROM memberships m JOIN users u ON u.id = m.user_id WHERE m.org_id = ${orgId} AND m.role::text = ANY (${roles}::text[])
      UNION SELECT email, 2 FROM links WHERE org_id = ${orgId} AND purpose = 'invitation' AND role::text = ANY (${roles}::text[])
      UNION SELECT contact_email, 3 FROM organizations WHERE id = ${orgId} AND contact_email <> ''
    ) AS candidates ORDER BY choice FETCH FIRST ROW WITH TIES`;
}

export async function readers(tx: Tx, orgId: number, roles: Role[]): Promise<string[]> {
  const rows = await query<{ email: string }>(readersSql(orgId, roles), tx);
  return rows.map(({ email }) => email);
}
