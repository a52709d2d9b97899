import { setTimeout as sleep } from "node:timers/promises";
import type { PaymentConnection } from "@/lib/connections/accounts/connection";
import { paymentOrg, whereAt, type PaymentOrg } from "@/lib/connections/accounts/payment-org";
import { providerById } from "@/lib/connections/catalogue/registry";
import { dayIn } from "@/lib/input/days";
import { plural } from "@/lib/input/text";
import { BEFORE_ANY_ID, query, sql, type Sql } from "@/lib/platform/db";
import { BUSY, withLease } from "@/lib/platform/lease";
import { log } from "@/lib/platform/log";
import { connectionJob, queue } from "@/lib/platform/queue";
import { yieldToRush } from "@/lib/platform/rush";
import { notSent, notSentBecause, ok, type Failure, type Outcome } from "@/lib/ports/outcomes";
import { raise, withdraw } from "@/lib/records/attention/items";
import { renew } from "./renew";

/** A job takes about this long, so that a worker can stop, and new settings are read. */
const BATCH_SECONDS = 10;
/** A provider that fails this often in a row is left alone until the next batch. */
const MAX_FAILURES = 3;
/** A few are charged one after another. A crowd goes side by side, one for each so many. */
const GIFTS_PER_LANE = 10;

const IS_OWN = sql`own_schedule AND status IN ('active', 'failing')`;
const IS_READY = sql`(wait_until IS NULL OR wait_until <= now())`;

function dueAt(org: PaymentOrg, { id }: PaymentConnection): Sql {
  return sql`FROM recurring_gifts WHERE connection_id = ${id} AND ${IS_OWN} AND next_charge_date <= ${dayIn(org.timeZone)}`;
}

/** Begins no more than `perSecond` in a second. Gives the latest failure. */
async function renewAll(org: PaymentOrg, ids: string[], perSecond: number): Promise<Failure | undefined> {
  const waiting = [...ids];
  let [nextAt, inARow] = [0, 0];
  let failure: Failure | undefined;
  const lane = async (): Promise<void> => {
    for (let id = waiting.shift(); id && inARow < MAX_FAILURES; id = waiting.shift()) {
      await yieldToRush();
      const waitMs = Math.max(0, nextAt - Date.now());
      nextAt = Date.now() + waitMs + 1000 / perSecond;
      if (waitMs > 0) await sleep(waitMs);
      // One gift that can't be handled must not hold up the rest.
      const outcome = await renew(org, id).catch((err: unknown) => faultIn(id, err));
      inARow = outcome.kind === "ok" ? 0 : inARow + 1;
      if (outcome.kind !== "ok") failure = outcome;
    }
  };
  await Promise.all(Array.from({ length: Math.ceil(ids.length / GIFTS_PER_LANE) }, lane));
  return failure;
}

async function faultIn(id: string, err: unknown): Promise<Failure> {
  log().error({ err, recurringGiftId: id }, "A renewal failed");
  await query(
    sql`UPDATE recurring_gifts SET attempts = attempts + 1, wait_until = now() + interval '5 minutes' WHERE id = ${id}`,
  ).catch(() => undefined);
  return notSentBecause("server_error", "Almoner itself failed; the server’s log has the details.");
}

/** A person hears of a delay once it has outlasted the day, or at once if it follows a restore. */
async function flagDelay(org: PaymentOrg, connection: PaymentConnection, failure?: Failure): Promise<void> {
  const [stuck] = await query<{ due: number; isStuck: boolean | null; isLate: boolean | null }>(sql`
    SELECT count(*)::int AS due, bool_or(attempts > 0) AS "isStuck",
      bool_or(next_charge_date < ${dayIn(org.timeZone)} OR restored_at IS NOT NULL) AS "isLate" ${dueAt(org, connection)}`);
  if (!stuck?.isStuck) return withdraw(org.id, ["renewals_waiting"], [connection.id]);
  if (!failure || !stuck.isLate) return;
  const summary = `${whereAt(org, connection.id)}Waiting: ${plural(stuck.due, "recurring gift")}. ${failure.message}`;
  await raise({ orgId: org.id, kind: "renewals_waiting", subject: connection.id, summary });
}

interface Batch {
  /** The last gift that it took, when more may be due. */
  last?: string;
  failure?: Failure;
}

/** One batch at a time for a connection, across processes, so that its pace holds however many workers there are. */
function chargeBatch(
  org: PaymentOrg,
  connection: PaymentConnection,
  which: Sql,
  waitMs: number,
): Promise<Batch | typeof BUSY> {
  const perSecond = providerById(connection.provider).renewalsPerSecond[connection.mode];
  const size = perSecond * BATCH_SECONDS;
  const work = async (): Promise<Batch> => {
    const due = await query<{ id: string }>(
      sql`SELECT id ${dueAt(org, connection)} AND ${which} LIMIT ${size}`,
    );
    const failure = await renewAll(
      org,
      due.map(({ id }) => id),
      perSecond,
    );
    await flagDelay(org, connection, failure);
    return { failure, last: due.length === size ? due.at(-1)?.id : undefined };
  };
  return withLease(`renewals:${connection.id}`, work, waitMs);
}

/** The worker's job. It queues itself again for as long as more are due. */
export async function chargeSomeRenewals(org: PaymentOrg, connection: PaymentConnection): Promise<void> {
  const batch = await chargeBatch(
    org,
    connection,
    sql`${IS_READY} ORDER BY attempts, next_charge_date, created_at, payer->>'email'`,
    0,
  );
  if (batch !== BUSY && batch.last)
    await queue([connectionJob("charge-renewals", connection, batch.failure ? BATCH_SECONDS : 0)]);
}

/** Looks once at every gift that is due, even one that the worker would leave for later. */
export async function chargeAllRenewals(
  { id: orgId }: PaymentOrg,
  connection: PaymentConnection,
  waitMs: number,
): Promise<Outcome<null>> {
  let failure: Failure | undefined;
  for (let after: string | undefined = BEFORE_ANY_ID; after;) {
    const batch: Batch | typeof BUSY = await chargeBatch(
      await paymentOrg(orgId),
      connection,
      sql`id > ${after} ORDER BY id`,
      waitMs,
    );
    if (batch === BUSY) return notSent("timeout");
    failure ??= batch.failure;
    after = batch.last;
  }
  return failure ?? ok(null);
}

export async function queueDueRenewals(): Promise<void> {
  const connections = await query<{ id: string; orgId: number }>(sql`
    SELECT c.id, c.org_id AS "orgId" FROM connections c JOIN organizations o ON o.id = c.org_id
    WHERE EXISTS (SELECT FROM recurring_gifts WHERE connection_id = c.id AND ${IS_OWN} AND ${IS_READY}
        AND next_charge_date <= to_char(now() AT TIME ZONE o.time_zone, 'YYYY-MM-DD'))
      OR EXISTS (SELECT FROM attention_items WHERE org_id = o.id AND kind = 'renewals_waiting' AND subject = c.id::text AND settled_at IS NULL)
    ORDER BY c.created_at, c.merchant_key`);
  await queue(connections.map((connection) => connectionJob("charge-renewals", connection)));
}
