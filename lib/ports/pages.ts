import type { Page } from "./gateway";
import { notSent, ok, unknown, type Outcome } from "./outcomes";

type ReadPage<T> = (page: number) => Promise<Outcome<Page<T>>>;

/** Takes no silent page for an empty one. For wherever a missing row would mean that no money moved. */
export function strictly<T>(read: ReadPage<T>): ReadPage<T> {
  return async (number) => {
    const page = await read(number);
    return page.kind === "ok" && page.value.silent ? unknown("unreadable", "no list and no count") : page;
  };
}

/** Visits a list page by page. A failure on any page fails the whole, so that absence can be trusted. */
export async function eachPage<T>(read: ReadPage<T>, visit: (items: T[]) => unknown): Promise<Outcome<null>> {
  let previous: { ends: string; hasMore: Page<T>["hasMore"] } | undefined;
  for (let number = 1; ; number++) {
    const page = await (previous?.hasMore === true ? strictly(read) : read)(number);
    if (page.kind !== "ok") return page;
    const { items, hasMore } = page.value;
    const ends = JSON.stringify([items[0], items.at(-1)]);
    if (ends === previous?.ends)
      return previous.hasMore === "maybe" ? ok(null) : notSent("blocked", "every page is the same");
    previous = { ends, hasMore };
    await visit(items);
    if (!hasMore) return ok(null);
  }
}

export async function allPages<T>(
  read: ReadPage<T>,
  keep: (item: T) => boolean = () => true,
): Promise<Outcome<T[]>> {
  const kept: T[] = [];
  const outcome = await eachPage(read, (items) => kept.push(...items.filter(keep)));
  return outcome.kind === "ok" ? ok(kept) : outcome;
}
