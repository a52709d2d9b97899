import { db, ORG_FIELDS, preparedQuery, rawSql, sql, type Organization } from "@/lib/platform/db";
import { found } from "@/lib/platform/refusal";

export const SLUG_PATTERN = /^[a-z0-9](?:[a-z0-9-]{0,58}[a-z0-9])?$/;

const COLUMNS = rawSql(
  Object.keys(ORG_FIELDS)
    .map((field) => `${field.replace(/[A-Z]/g, "_$&").toLowerCase()} AS "${field}"`)
    .join(", "),
);

/** Prepared, since every receipt reads it. */
export async function orgById(id: number): Promise<Organization> {
  const [org] = await preparedQuery<Organization>(sql`SELECT ${COLUMNS} FROM organizations WHERE id = ${id}`);
  return found(org, "organization");
}

export async function orgBySlug(slug: string): Promise<Organization> {
  return found(
    SLUG_PATTERN.test(slug) ? await db().organization.findUnique({ where: { slug } }) : null,
    `organization as "${slug.slice(0, 60)}"`,
  );
}

/** Null for anything that can't be an organization's id. */
export function parseOrgId(typed: unknown): number | null {
  return /^[1-9]\d{0,8}$/.test(
    typeof typed === "string" || typeof typed === "number" ? String(typed).trim() : "",
  )
    ? Number(typed)
    : null;
}
