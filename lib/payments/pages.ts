import type { Page } from "./gateway";
import { notSent, ok, type Outcome } from "./outcomes";

type ReadPage<T> = (page: number) => Promise<Outcome<Page<T>>>;

/** Visits a list page by page. A failure on any page fails the whole, so that absence can be trusted. */
export async function eachPage<T>(read: ReadPage<T>, visit: (items: T[]) => unknown): Promise<Outcome<null>> {
  let previous: string | undefined;
  for (let number = 1; ; number++) {
    const page = await read(number);
    if (page.kind !== "ok") return page;
    const ends = JSON.stringify([page.value.items[0], page.value.items.at(-1)]);
    if (ends === previous) return notSent("blocked", "every page is the same");
    previous = ends;
    await visit(page.value.items);
    if (!page.value.hasMore) return ok(null);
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
