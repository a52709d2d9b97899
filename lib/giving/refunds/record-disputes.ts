import { randomUUID } from "node:crypto";
import { describeGift } from "@/lib/giving/lookups/look-up-invoice";
import { dayIn, formatDay } from "@/lib/input/days";
import { formatMoney } from "@/lib/input/money";
import { postGift } from "@/lib/ledger/post-gift";
import { takesMoney } from "@/lib/ledger/reversals";
import { transaction, type DisputeStatus, type Donation, type Tx } from "@/lib/platform/db";
import { mailJob } from "@/lib/platform/queue";
import type { Dispute } from "@/lib/ports/hosted";
import { raise, withdraw } from "@/lib/records/attention/items";
import { readers } from "@/lib/records/attention/readers";
import { recordEvent, type EventType } from "@/lib/records/history/record-event";
import { lockGift, warnAgainstRefunds } from "./settle-refund";

const UNDECIDED: DisputeStatus[] = ["inquiry", "open"];

function sentenceFor(dispute: Dispute, netCents: number, timeZone: string): string {
  const { status, reason, respondBy } = dispute;
  const amount = formatMoney(dispute.amountCents);
  const grounds = `Its grounds: ${reason.replace(/\.$/, "")}.${respondBy ? ` An answer is due by ${formatDay(dayIn(timeZone, respondBy))}.` : ""}`;
  const stands = netCents > 0 ? `the gift counts as ${formatMoney(netCents)}` : "the gift counts in no total";
  return {
    inquiry: `The donor’s bank is asking about this gift, and has taken nothing yet. ${grounds}`,
    open: `The donor’s bank has taken back ${amount}, so ${stands} for now. ${grounds}`,
    lost: `The dispute was lost. The bank keeps ${amount}, and ${stands}.`,
    prevented: `The card network refunded ${amount} to the donor to prevent a dispute, so ${stands}.`,
    won: `The dispute was won, and ${netCents > 0 ? "the gift counts again" : `${amount} has come back`}.`,
    closed: "The bank has closed its inquiry, and the gift stands.",
  }[status];
}

/** A dispute never goes back to an earlier stage, so an answer that says so is an old one. */
function isNews(known: DisputeStatus | null | undefined, told: DisputeStatus): boolean {
  if (!known) return true;
  if (told === "open") return known === "inquiry" || known === "closed";
  return told !== known && told !== "inquiry";
}

function eventTypeFor(known: DisputeStatus | null | undefined, told: DisputeStatus): EventType {
  const wasTaken = Boolean(known && takesMoney(known));
  if (wasTaken === takesMoney(told)) return "note";
  return wasTaken ? "donation.dispute_won" : "donation.disputed";
}

async function recordOne(tx: Tx, gift: Donation, dispute: Dispute, timeZone: string): Promise<void> {
  const { id, orgId } = gift;
  const key = { providerId: dispute.id, connectionId: gift.connectionId ?? "", kind: "dispute" } as const;
  const where = { providerId_connectionId_kind: key };
  const stored = await tx.providerTransaction.findUnique({ where });
  const known = stored?.donationId ? stored.dispute : undefined;
  const hasNews = isNews(known, dispute.status);
  const facts = {
    donationId: id,
    amountCents: dispute.amountCents,
    happenedAt: dispute.at,
    dispute: hasNews ? dispute.status : known,
  };
  await tx.providerTransaction.upsert({ where, create: { ...key, ...facts, orgId }, update: facts });
  const { netCents } = await postGift(tx, id);
  if (!hasNews) return;

  const summary = sentenceFor(dispute, netCents, timeZone);
  const jobs = (await readers(tx, orgId, ["owner", "finance"])).map((email) =>
    mailJob(randomUUID(), { kind: "dispute", orgId, id, email, summary }),
  );
  const type = eventTypeFor(known, dispute.status);
  await recordEvent({ orgId, donationId: id }, { type, detail: summary, jobs }, tx);
  if (netCents === 0) await warnAgainstRefunds(tx, gift);
  // An item from before disputes had ids names only the gift.
  const subjects = UNDECIDED.flatMap((stage) => [`${id} ${stage} ${dispute.id}`, `${id} ${stage}`]);
  await withdraw(orgId, ["disputed"], subjects, tx);
  if (!UNDECIDED.includes(dispute.status)) return;
  const subject = `${id} ${dispute.status} ${dispute.id}`;
  await raise(
    { orgId, kind: "disputed", subject, donationId: id, summary: `${describeGift(gift)}. ${summary}` },
    tx,
  );
}

/** The gift's own column has the one that matters most: one that must be watched, else one that took money. */
async function noteLeading(tx: Tx, id: string): Promise<void> {
  const rows = await tx.providerTransaction.findMany({
    where: { donationId: id, kind: "dispute" },
    orderBy: [{ happenedAt: "desc" }, { providerId: "desc" }],
  });
  const statuses = rows.flatMap(({ dispute }) => dispute ?? []);
  const dispute =
    statuses.find((each) => UNDECIDED.includes(each)) ?? statuses.find(takesMoney) ?? statuses[0];
  await tx.donation.update({ where: { id }, data: { dispute } });
}

/** The one place where a gift's disputes change. The latest is first. Telling it the same again changes nothing. */
export async function recordDisputes(
  { id, orgId }: Pick<Donation, "id" | "orgId">,
  disputes: Dispute[],
  timeZone: string,
): Promise<void> {
  const leading = disputes.find(({ status }) => takesMoney(status)) ?? disputes[0];
  if (!leading) return;
  await transaction(async (tx) => {
    const gift = await lockGift(tx, orgId, id);
    if (!gift) return;
    // A dispute from before the ledger is stored under its gift's id.
    await tx.providerTransaction.updateMany({
      where: { donationId: id, kind: "dispute", providerId: id },
      data: { providerId: leading.id },
    });
    for (const dispute of disputes.toReversed()) await recordOne(tx, gift, dispute, timeZone);
    await noteLeading(tx, id);
  });
}
