import { preparedQuery, sql } from "@/lib/platform/db";

export function GET(): Promise<Response> {
  return preparedQuery(sql`SELECT 1`).then(
    () => Response.json({ status: "ok" }),
    () => Response.json({ status: "error", error: "The database is not reachable." }, { status: 503 }),
  );
}
