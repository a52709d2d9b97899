import { postGift } from "@/lib/ledger/post-gift";
import { eventSql } from "@/lib/records/history/record-event";
import {
  ownRow,
  preparedQuery,
  query,
  sql,
  transaction,
  type Donation,
  type GiftStatus,
  type Remedy,
  type Tx,
} from "@/lib/platform/db";
import { mailJob, subjectJob, type Job } from "@/lib/platform/queue";

type Settled = Exclude<GiftStatus, "pending" | "awaiting" | "refunded" | "disputed" | "returned">;

// Money that the gateway shows as taken is recorded, whatever we believed before.
const UNPAID: GiftStatus[] = ["pending", "unknown", "awaiting", "failed", "declined", "abandoned"];

/** The states that each state may be reached from. Once a gift is paid, the ledger works out its status. */
const ALLOWED_FROM: Record<Settled, GiftStatus[]> = {
  unknown: ["pending"],
  succeeded: [...UNPAID, "processing", "held", "released"],
  processing: UNPAID,
  held: UNPAID,
  released: ["held"],
  declined: ["pending", "unknown"],
  failed: ["pending", "unknown", "awaiting"],
  abandoned: ["awaiting"],
};

export interface GiftChange {
  status: Settled;
  /** For the gift's history. */
  detail: string;
  message?: string;
  transactionId?: string;
  approvalCode?: string;
  remedy?: Remedy;
  actor?: string;
  /** An admin may withdraw a paid gift that was recorded in error. */
  correction?: boolean;
}

export function jobsAfter(gift: Pick<Donation, "id" | "orgId">, status: Settled): Job[] {
  const resolver = subjectJob("resolve-gift", gift, 1);
  if (status === "unknown") return [resolver];
  const { id, orgId } = gift;
  const letter = (kind: "receipt" | "processing" | "held" | "released"): Job => ({
    ...mailJob(`${kind}:${id}`, { kind, orgId, id }),
    replaces: resolver.key,
  });
  if (status === "succeeded") return [letter("receipt")];
  if (status === "held") return [letter(status), subjectJob("resolve-hold", gift)];
  return status === "processing" || status === "released" ? [letter(status)] : [];
}

export function isApproved(status: GiftStatus): boolean {
  return status === "succeeded" || status === "processing" || status === "held";
}

/** A provider's deposit lets go of a withdrawn gift, and takes it in again if it turns out to be paid after all. */
async function unpost(tx: Tx, donationId: string): Promise<void> {
  await tx.depositLine.updateMany({
    where: { donationId, transactionId: { not: null } },
    data: { donationId: null, refundId: null },
  });
  await postGift(tx, donationId);
}

/**
 * The one place where a charge's state changes: a single conditional statement that also appends the history,
 * queues what follows and, for an approved gift, finds or creates the donor. Triggers post a gift that it makes paid.
 * False when the state did not allow it.
 */
export async function changeGift(
  gift: Pick<Donation, "id" | "orgId">,
  change: GiftChange,
  tx?: Tx,
): Promise<boolean> {
  if (change.correction && !tx) return transaction((own) => changeGift(gift, change, own));
  const { status } = change;
  const from = change.correction ? ["succeeded"] : ALLOWED_FROM[status];
  const allowed = sql`${ownRow(sql`donations`, gift.orgId, gift.id)} AND status::text = ANY (${from}::text[]) AND refunded_cents = 0`;
  const event = eventSql(
    { orgId: gift.orgId, donationId: gift.id },
    { type: `donation.${status}`, detail: change.detail, actor: change.actor, jobs: jobsAfter(gift, status) },
  );
  const statement = sql`
    WITH changed AS (
      UPDATE donations SET status = ${status}::"GiftStatus", processor_message = ${change.message ?? null},
        transaction_id = coalesce(${change.transactionId ?? null}, transaction_id),
        approval_code = coalesce(${change.approvalCode ?? null}, approval_code), remedy = ${(status === "declined" && change.remedy) || null}::"Remedy",
        cleared_at = CASE WHEN ${status === "succeeded"} AND (status IN ('held', 'released') OR method = 'bank') THEN now() ELSE cleared_at END,
        donor_id = coalesce(donor_id, CASE WHEN ${isApproved(status)} THEN find_donor(org_id, email, first_name, last_name, phone, address) END)
      WHERE ${allowed} RETURNING 1
    )
    SELECT ${event} FROM changed`;
  const changed = (await (tx ? query(statement, tx) : preparedQuery(statement))).length > 0;
  if (changed && change.correction && tx) await unpost(tx, gift.id);
  return changed;
}
