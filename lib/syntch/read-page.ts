import type { Page } from "@/lib/ports/gateway";
import { notSent, ok, unknown, type Outcome } from "@/lib/ports/outcomes";
import { expectSuccess } from "./request";
import type { Exchange } from "./transport";
import { errorMessageOf, isObject, numberOf, pick } from "./wire";

export const PAGE_SIZE = 100;

export function pageQuery(page: number): string {
  return `PageNumber=${page}&PageSize=${PAGE_SIZE}`;
}

/** How many rows a page must hold, going by its own Pagination block. */
function fewestRows(page: number, total: number, size?: number): number {
  if (size) return Math.min(size, total - (page - 1) * size);
  return page === 1 ? Math.min(1, total) : 0;
}

/**
 * Reads one page of a list: under `listName`, a bare array, or one object. An empty list may be left out.
 * Callers conclude things from what is absent, so a page that is not fully understood is a failure.
 */
export function readPage<T>(
  exchange: Exchange,
  page: number,
  listName: string,
  readItem: (item: unknown) => T | undefined,
): Outcome<Page<T>> {
  const reply = expectSuccess(exchange);
  if (reply.kind !== "reply") return reply;
  const { body } = reply;
  if (!isObject(body) && !Array.isArray(body)) return unknown("unreadable");

  const pagination = (name: string): number | undefined => numberOf(pick(body, "Pagination", name));
  if (page > 1 && (pagination("CurrentPageNumber") ?? page) !== page)
    return notSent("blocked", "it drops query strings");

  const list = Array.isArray(body) ? body : (pick(body, listName) ?? (readItem(body) ? [body] : undefined));
  const total = pagination("TotalRecordCount");
  const saysEmpty =
    Object.keys(body).every((name) =>
      new RegExp(`^(Pagination|ResponseStatus|${listName})$`, "i").test(name),
    ) && !errorMessageOf(body);
  if (list === undefined ? !saysEmpty : !Array.isArray(list))
    return unknown("unreadable", errorMessageOf(body) ?? `no ${listName} list`);

  const rows: unknown[] = Array.isArray(list) ? list : [];
  const items = rows.map(readItem).filter((item) => item !== undefined);
  if (items.length < rows.length) return unknown("unreadable", `a row of ${listName} has no key`);
  const size = pagination("PageSize");
  if (total !== undefined && rows.length < fewestRows(page, total, size))
    return unknown("unreadable", `a page of ${listName} is shorter than its count says`);
  // Without a Pagination block the reply is the whole list, though one as long as a page may not be.
  const seen = page * (size || rows.length);
  return ok({
    items,
    hasMore: rows.length > 0 && (total === undefined ? rows.length === PAGE_SIZE && "maybe" : seen < total),
    ...(list === undefined && total === undefined && { silent: true }),
  });
}
