// Where a donor is named outside their own records. The gateway call log never holds a name or a body.
import { query, sql, type Sql, type Tx } from "@/lib/platform/db";
import { dropQueuedLetters, queue } from "@/lib/platform/queue";

export interface Traces {
  orgId: number;
  donorIds: string[];
  giftIds: string[];
  recurringIds: string[];
  names: string[];
  /** Without those that another donor shares. */
  emails: string[];
  /** E.164, as they are texted. */
  phones: string[];
}

const ERASED = "[erased]";
const BLANKED = sql`recipient = '', subject = ${ERASED}, letter = NULL, reason = NULL, status = CASE status WHEN 'sent' THEN status ELSE 'dropped' END`;

/** Whole names and addresses only, the longest first. A namesake's lines in the logs lose the name too. */
function patternFor({ names, emails }: Traces): string {
  const words = [...emails, ...names].sort((a, b) => b.length - a.length);
  const escaped = words.map((word) => word.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"));
  return words.length > 0 ? `(?<![[:alnum:]._+-])(${escaped.join("|")})(?![[:alnum:]@])` : "\\[erased\\]";
}

async function eraseFromLogs(tx: Tx, traces: Traces): Promise<void> {
  const { orgId, giftIds, recurringIds, emails } = traces;
  const pattern = patternFor(traces);
  const theirs = sql`(donation_id = ANY (${giftIds}::uuid[]) OR recurring_gift_id = ANY (${recurringIds}::uuid[]))`;
  // Notes and reasons are free text, and a card's digits or a check's number can name somebody too.
  const cleaned = (column: Sql): Sql => sql`regexp_replace(regexp_replace(${column},
    '(Note|Reason): .*', '\\1: ' || ${ERASED}::text), '(ending|check number was changed|description was changed) [^.]*', '\\1 ' || ${ERASED}::text, 'g')`;
  const unnamed = (column: Sql): Sql =>
    sql`regexp_replace(${column}, ${pattern}::text, ${ERASED}::text, 'gi')`;
  const run = (statement: Sql): Promise<unknown> => query(statement, tx);

  await run(sql`UPDATE gift_events SET detail = ${ERASED} WHERE ${theirs} AND type = 'note'
    AND detail IN (SELECT note FROM attention_items WHERE org_id = ${orgId} AND ${theirs})`);
  await run(sql`UPDATE gift_events SET detail = ${cleaned(sql`detail`)} WHERE ${theirs}`);
  await run(
    sql`UPDATE gift_events SET detail = ${unnamed(sql`detail`)} WHERE org_id = ${orgId} AND detail ~* ${pattern}::text`,
  );
  await run(
    sql`UPDATE audit_entries SET detail = ${unnamed(cleaned(sql`detail`))} WHERE org_id = ${orgId} AND detail ~* ${pattern}::text`,
  );
  await run(sql`DELETE FROM attention_items WHERE org_id = ${orgId} AND subject = ANY (${emails}::text[])`);
  await run(sql`UPDATE attention_items SET summary = ${unnamed(cleaned(sql`summary`))}, note = CASE WHEN note IS NOT NULL THEN ${ERASED}::text END
    WHERE org_id = ${orgId} AND (${theirs} OR summary ~* ${pattern}::text OR note ~* ${pattern}::text)`);
  // A body is written afresh if it is sent again.
  await run(sql`UPDATE webhook_deliveries SET body = NULL
    WHERE org_id = ${orgId} AND body IS NOT NULL AND (${theirs} OR body ~* ${pattern}::text)`);
}

async function eraseFromMail(tx: Tx, traces: Traces): Promise<void> {
  const { orgId, donorIds, giftIds, recurringIds, emails } = traces;
  const refunds = sql`ARRAY(SELECT id::text FROM refunds WHERE donation_id = ANY (${giftIds}::uuid[]))`;
  const agreed = sql`ARRAY(SELECT id::text FROM bank_authorizations WHERE recurring_gift_id = ANY (${recurringIds}::uuid[]))`;
  const isTheirs = (
    letter: Sql,
  ): Sql => sql`(${letter}->>'id' = ANY (${[...donorIds, ...giftIds, ...recurringIds]}::text[] || ${refunds} || ${agreed})
    OR (${letter}->>'kind' = 'donor-link' AND ${letter}->>'email' = ANY (${emails}::text[])))`;
  await dropQueuedLetters(
    (letter) => sql`${letter}->>'orgId' = ${String(orgId)} AND ${isTheirs(letter)}`,
    tx,
  );
  // The keys stay, so that nothing is sent a second time. A member's own mail is not the donor's.
  const blanked = await query<{ key: string }>(
    sql`UPDATE messages SET ${BLANKED}
      WHERE org_id = ${orgId} AND (${isTheirs(sql`letter`)} OR (letter->>'kind' IN ('staff-gift', 'staff-recurring', 'dispute') AND subject ~* ${patternFor(traces)}::text)
        OR (recipient = ANY (${emails}::text[]) AND letter->>'email' IS NULL AND letter->>'userId' IS NULL)) RETURNING key`,
    tx,
  );
  await tx.link.deleteMany({ where: { orgId, email: { in: emails }, purpose: { startsWith: "donor" } } });
  const digests = await query<{ key: string }>(
    sql`SELECT key FROM messages WHERE org_id = ${orgId} AND letter->>'kind' = 'attention'`,
    tx,
  );
  await queue(
    [{ task: "delete-copies", payload: { orgId, keys: [...blanked, ...digests].map(({ key }) => key) } }],
    tx,
  );
}

/** A number that another donor gets notices at keeps its STOP, and that donor's texts. */
async function eraseFromTexts(tx: Tx, { orgId, donorIds, phones }: Traces): Promise<void> {
  const own = { orgId, donorId: { in: donorIds } };
  const agreed = await tx.textConsent.findMany({ where: { ...own, step: "confirmed" } });
  await tx.textSubscription.deleteMany({ where: own });
  const numbers = [...phones, ...agreed.map(({ phone }) => phone)];
  const shared = await tx.textSubscription.findMany({ where: { orgId, phone: { in: numbers } } });
  const theirs = numbers.filter((number) => !shared.some(({ phone }) => phone === number));
  await tx.textConsent.deleteMany({ where: { OR: [own, { orgId, donorId: null, phone: { in: theirs } }] } });
  await query(
    sql`UPDATE messages SET ${BLANKED} WHERE org_id = ${orgId} AND channel <> 'email'
      AND (donor_id = ANY (${donorIds}::uuid[]) OR recipient = ANY (${theirs}::text[]))`,
    tx,
  );
}

export async function eraseTraces(tx: Tx, traces: Traces): Promise<void> {
  await eraseFromLogs(tx, traces);
  await eraseFromMail(tx, traces);
  await eraseFromTexts(tx, traces);
}
