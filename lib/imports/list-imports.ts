import { db, type Import } from "@/lib/platform/db";
import { newestFirst, toPage, type Paged, type PageRequest } from "@/lib/platform/paging";

export type ImportRow = Omit<Import, "totalCents"> & { totalCents: number };

export async function listImports(orgId: number, page: PageRequest): Promise<Paged<ImportRow>> {
  const { after, order } = newestFirst(page);
  const rows = await db().import.findMany({ where: { orgId, ...after }, ...order });
  return toPage(
    rows.map((row) => ({ ...row, totalCents: Number(row.totalCents) })),
    page.limit,
  );
}
