import type { Day } from "@/lib/input/days";
import type { Page, Settlement, Transaction } from "@/lib/ports/gateway";
import { ok, unknown, type Outcome } from "@/lib/ports/outcomes";
import { allPages } from "@/lib/ports/pages";
import { merchantKeyOf } from "./config";
import { pageQuery, readPage } from "./read-page";
import { readTransaction } from "./reports";
import { expectSuccess, request } from "./request";
import type { Connection } from "./transport";
import { centsOf, dayOf, keyOf, numberOf, pick } from "./wire";

const merchantQuery = ({ config }: Connection): string =>
  `MerchantKey=${encodeURIComponent(merchantKeyOf(config))}`;

/** Sales less returns is preferred, since nothing says which sign `TotalAmount` has on a day of refunds. */
function grossOf(batch: unknown): number | undefined {
  const [sales, returns, total] = ["SaleAmount", "ReturnAmount", "TotalAmount"].map((name) =>
    // A batch can hold more than the largest gift.
    centsOf(pick(batch, name), Number.MAX_SAFE_INTEGER),
  );
  if (sales !== undefined) return sales - (returns ?? 0);
  return total && total * Math.sign(numberOf(pick(batch, "TotalAmount")) ?? 1);
}

function readBatch(batch: unknown): Settlement | undefined {
  const [reference, day] = [keyOf(pick(batch, "BatchId")), dayOf(pick(batch, "BatchDate"))];
  return reference && day ? { reference, day, grossCents: grossOf(batch) } : undefined;
}

/** The reply is a list of groups, each with its own batches and count. One group alone is taken too. */
async function readBatches(
  connection: Connection,
  from: Day,
  page: number,
): Promise<Outcome<Page<Settlement>>> {
  const path = `/reports/settlements?${merchantQuery(connection)}&BeginDate=${from}&${pageQuery(page)}`;
  const reply = expectSuccess(await request(connection, { method: "GET", path }));
  if (reply.kind !== "reply") return reply;
  const { body } = reply;
  const isListOfGroups = Array.isArray(body) && !body.some(readBatch);
  const groups: Page<Settlement>[] = [];
  for (const group of isListOfGroups ? body : [body]) {
    const read = readPage({ ...reply, body: group }, page, "Batches", readBatch);
    if (read.kind !== "ok") return read;
    if (read.value.silent && !isListOfGroups) return unknown("unreadable", "no Batches list");
    groups.push(read.value);
  }
  const more = groups.map(({ hasMore }) => hasMore);
  return ok({
    items: groups.flatMap(({ items }) => items),
    hasMore: more.includes(true) || (more.includes("maybe") && "maybe"),
    ...(groups.every(({ silent }) => silent) && { silent: true }),
  });
}

export function listSettlements(connection: Connection, from: Day): Promise<Outcome<Settlement[]>> {
  return allPages((page) => readBatches(connection, from, page));
}

export async function listSettled(
  connection: Connection,
  reference: string,
  page: number,
): Promise<Outcome<Page<Transaction>>> {
  const path = `/reports/settlements/${encodeURIComponent(reference)}?${merchantQuery(connection)}&${pageQuery(page)}`;
  return readPage(await request(connection, { method: "GET", path }), page, "Transactions", readTransaction);
}
