import { z } from "zod";
import { ok, type Outcome } from "@/lib/ports/outcomes";
import { allPages } from "@/lib/ports/pages";
import { inDoubt, request, type Client } from "./request";

const paging = z.looseObject({ next_page_uri: z.string().includes("?").nullish() });

const UNREADABLE = inDoubt("unreadable", "Twilio’s list could not be read whole.");

/** Reads the list under `name` to its end. Of the next page's address only the query is used, so the host stays ours. */
export function wholeList<Row extends z.ZodType>(
  client: Client,
  { path, query, name }: { path: string; query: Record<string, string>; name: string },
  row: Row,
): Promise<Outcome<z.output<Row>[]>> {
  let search = new URLSearchParams({ ...query, PageSize: "1000" });
  return allPages(async () => {
    const reply = await request(client, `${path}?${search}`);
    if (reply.kind === "not_sent" || reply.kind === "unknown") return reply;
    const page = reply.kind === "reply" ? paging.safeParse(reply.body).data : undefined;
    const items = z.array(row).safeParse(page?.[name]).data;
    if (!page || !items) return UNREADABLE;
    const next = page.next_page_uri;
    if (next && items.length === 0) return UNREADABLE;
    if (next) search = new URLSearchParams(next.slice(next.indexOf("?")));
    return ok({ items, hasMore: Boolean(next) });
  });
}
