import pg from "pg";
import { expect, test } from "vitest";
import { readGenerated } from "@/lib/platform/embedded/data-dir";
import { openEmbeddedDatabase } from "@/lib/platform/embedded/open";
import { cardNumber, inParallel } from "../support/client";
import { installation } from "../support/installation";
import { until } from "../support/processes";

const GIFTS = 60;

test("on a new database, no gift reads the gifts before it", async () => {
  const site = await installation();
  const app = await site.start();
  const org = await site.addOrg();
  const database = await openEmbeddedDatabase(site.dir, readGenerated(site.dir).DATABASE_PASSWORD);
  const client = new pg.Client(database.url);
  try {
    await client.connect();
    const first = async (text: string) => (await client.query(text)).rows[0];
    await inParallel(GIFTS, 5, (index) => org.give({ card: cardNumber(index) }));
    await until(
      async () => Number((await first("SELECT count(*) FROM messages")).count) >= GIFTS,
      "the receipts",
    );
    // A connection reports its figures as it closes.
    await app.stop();
    const reads = await until(
      () =>
        first(`SELECT max(seq_tup_read + idx_tup_fetch)::int AS rows FROM pg_stat_user_tables
        WHERE relname IN ('donations', 'donors', 'card_tokens', 'gift_requests', 'messages') HAVING min(n_tup_ins) >= ${GIFTS}`),
      "the statistics",
    );
    expect(reads.rows).toBeLessThan(10 * GIFTS);
  } finally {
    await client.end();
    await database.close();
  }
});
