import type Stripe from "stripe";
import type { z } from "zod";
import type { Page } from "@/lib/ports/gateway";
import { notSent, ok, unknown, type Outcome } from "@/lib/ports/outcomes";
import { allPages } from "@/lib/ports/pages";
import { request } from "./request";
import type { Client } from "./transport";
import { listOf } from "./wire";

type Row = z.ZodType<{ id: string }>;
type List = (stripe: Stripe, paging: { limit: number; starting_after?: string }) => Promise<unknown>;

export type Pager<Item> = (page: number) => Promise<Outcome<Page<Item>>>;

/** Numbers the pages of a list that goes by cursors. A page can be read once the one before it has been. */
export function pagerOf<Shape extends Row>(client: Client, row: Shape, list: List): Pager<z.output<Shape>> {
  const cursors = new Map<number, string | undefined>([[1, undefined]]);
  return async (page) => {
    if (!cursors.has(page)) return unknown("unreadable", "a page was skipped");
    const paging = { limit: 100, starting_after: cursors.get(page) };
    const read = await request(client, listOf(row), (stripe) => list(stripe, paging));
    if (read.kind !== "ok") return read;
    const { data, has_more: hasMore } = read.value;
    const last = data.at(-1)?.id;
    // With no cursor to go on from, or the same one, the list would go round for ever.
    if (hasMore && !last) return unknown("unreadable", "an empty page promises more");
    if (last && last === paging.starting_after) return notSent("blocked", "every page is the same");
    cursors.set(page + 1, last);
    return ok({ items: data, hasMore });
  };
}

export function wholeList<Shape extends Row>(
  client: Client,
  row: Shape,
  list: List,
): Promise<Outcome<z.output<Shape>[]>> {
  return allPages(pagerOf(client, row, list));
}

/** Keeps the pager of each listing that is under way, from its first page on. */
export function byQuery<Item>(
  start: (query: string) => Pager<Item>,
): (query: string, page: number) => ReturnType<Pager<Item>> {
  const pagers = new Map<string, Pager<Item>>();
  return (query, page) => {
    const pager = (page > 1 && pagers.get(query)) || start(query);
    pagers.set(query, pager);
    return pager(page);
  };
}
