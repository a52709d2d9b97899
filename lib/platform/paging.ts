import { isUuid } from "@/lib/input/text";
import { invalidField } from "./refusal";

export const PAGE_SIZE = 25;

/** The last row of the page before. Paging by position costs the same on any page. */
export interface Cursor {
  at: Date;
  id: string;
}

export interface PageRequest {
  cursor?: string;
  limit?: number;
}

export interface Paged<T> {
  items: T[];
  nextCursor: string | null;
}

export function readCursor(text: string | undefined): Cursor | null {
  if (!text) return null;
  const [time = "", id = ""] = text.split("_");
  if (!/^-?\d{1,13}$/.test(time) || !isUuid(id))
    throw invalidField("cursor", "The cursor is not one that this list gave out.");
  return { at: new Date(Number(time)), id };
}

/** `rows` was asked for with one more than `limit`, which tells whether a next page exists. */
export function toPage<T extends { id: string; createdAt: Date }>(rows: T[], limit = PAGE_SIZE): Paged<T> {
  const last = rows.length > limit ? rows[limit - 1] : undefined;
  return { items: rows.slice(0, limit), nextCursor: last ? `${last.createdAt.getTime()}_${last.id}` : null };
}

interface NewestFirst {
  after: {
    AND?: [{ createdAt: { lte: Date } }, { OR: [{ createdAt: { lt: Date } }, { id: { lt: string } }] }];
  };
  order: { orderBy: [{ createdAt: "desc" }, { id: "desc" }]; take: number };
}

/** The parts of a Prisma query for one page, newest first. */
export function newestFirst({ cursor, limit = PAGE_SIZE }: PageRequest): NewestFirst {
  const last = readCursor(cursor);
  return {
    after: last
      ? {
          AND: [
            { createdAt: { lte: last.at } },
            { OR: [{ createdAt: { lt: last.at } }, { id: { lt: last.id } }] },
          ],
        }
      : {},
    order: { orderBy: [{ createdAt: "desc" }, { id: "desc" }], take: limit + 1 },
  };
}
