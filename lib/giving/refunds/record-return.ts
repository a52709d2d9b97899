import { dayIn, type Day } from "@/lib/input/days";
import { postGift } from "@/lib/ledger/post-gift";
import { recordTransaction } from "@/lib/ledger/provider-transactions";
import { transaction, type Donation, type Refund, type Tx } from "@/lib/platform/db";
import { mailJob, subjectJob, type GiftNews, type Job } from "@/lib/platform/queue";
import { NO_REASON, type BankReturn } from "@/lib/ports/deferred";
import { withdraw } from "@/lib/records/attention/items";
import { readers } from "@/lib/records/attention/readers";
import { recordEvent } from "@/lib/records/history/record-event";
import { lockGift, warnAgainstRefunds } from "./settle-refund";

type Gift = Pick<Donation, "id" | "orgId">;

/** A letter to each owner and treasurer. `occasion` tells apart news that can come twice. */
export async function tellFinance(
  tx: Tx,
  { id, orgId }: Gift,
  news: GiftNews,
  occasion = "",
): Promise<Job[]> {
  return (await readers(tx, orgId, ["owner", "finance"])).map((email, place) =>
    mailJob(`gift-news:${news}:${id}:${place}${occasion}`, { kind: "gift-news", news, orgId, id, email }),
  );
}

/** A bank can take a gift back even after it was refunded, though not after it was voided. */
export function mayBeReturned({ status, refunds }: Donation & { refunds: Refund[] }): boolean {
  if (status === "succeeded" || status === "processing") return true;
  const isVoided = refunds.some((refund) => refund.isVoid && refund.status === "succeeded");
  return status === "refunded" && !isVoided;
}

interface Circumstances {
  /** Who on the staff says so. Without one, it is the provider's word. */
  actor?: string;
  /** Today, when not given. */
  day?: Day;
}

/** A gift can be returned again after a return was taken back, and each letter is sent once for its key. */
async function occasionOf(tx: Tx, donationId: string): Promise<string> {
  const earlier = await tx.giftEvent.count({ where: { donationId, type: "donation.return_reversed" } });
  return earlier > 0 ? `:${earlier}` : "";
}

async function todayAt(tx: Tx, orgId: number): Promise<Day> {
  return dayIn((await tx.organization.findUniqueOrThrow({ where: { id: orgId } })).timeZone);
}

/** Staff may have put a return down to lack of funds, after which debits go on. The provider's graver reason stops them. */
async function overruleReason(tx: Tx, gift: Donation, { reason, lacksFunds }: BankReturn): Promise<void> {
  const { id, orgId, method, remedy, returnRecordedBy, recurringGiftId } = gift;
  const wasCalledUnfunded = method === "bank" && returnRecordedBy && !remedy;
  if (!wasCalledUnfunded || lacksFunds || reason === NO_REASON) return;
  const followUpOn = recurringGiftId && (await todayAt(tx, orgId));
  await tx.donation.update({
    where: { id },
    data: { processorMessage: reason, remedy: "new_card", followUpOn },
  });
  const detail = `The provider gives another reason for the return than ${returnRecordedBy} did: ${reason}`;
  const jobs = recurringGiftId ? [subjectJob("follow-return", gift)] : [];
  await recordEvent({ orgId, donationId: id }, { type: "note", detail, jobs }, tx);
}

/** The one place where a debit or a card gift becomes returned. False when it was already, or can't be. */
export async function recordReturn(
  { id, orgId }: Gift,
  returned: BankReturn,
  by: Circumstances = {},
  tx?: Tx,
): Promise<boolean> {
  if (!tx) return transaction((own) => recordReturn({ id, orgId }, returned, by, own));
  const gift = await lockGift(tx, orgId, id);
  if (!gift?.connectionId) return false;
  const isNews = mayBeReturned(gift);
  if (!by.actor && (isNews || gift.status === "returned"))
    await recordTransaction(
      { id: gift.connectionId, orgId },
      { kind: "return", providerId: id, donationId: id, amountCents: gift.amountCents },
      tx,
    );
  if (!by.actor && gift.status === "returned") await overruleReason(tx, gift, returned);
  if (!isNews) return false;

  const today = await todayAt(tx, orgId);
  const isDebit = gift.method === "bank";
  await tx.donation.update({
    where: { id },
    data: {
      returnRecordedBy: by.actor,
      processorMessage: returned.reason,
      remedy: isDebit && !returned.lacksFunds ? "new_card" : null,
      returnedOn: by.day ?? today,
      followUpOn: gift.recurringGiftId && today,
    },
  });
  await postGift(tx, id);
  const occasion = await occasionOf(tx, id);
  const jobs = [
    mailJob(`returned:${id}${occasion}`, { kind: "returned", orgId, id }),
    ...(await tellFinance(tx, gift, "returned", occasion)),
    ...(gift.recurringGiftId ? [subjectJob("follow-return", gift)] : []),
  ];
  const detail = `${isDebit ? "The donor’s bank returned the debit" : "The card’s issuer charged it back"}. Reason: ${returned.reason}`;
  await recordEvent(
    { orgId, donationId: id },
    { type: "donation.returned", detail, actor: by.actor, jobs },
    tx,
  );
  await withdraw(orgId, ["debit_overdue"], [id], tx);
  await warnAgainstRefunds(tx, gift);
  return true;
}

/** Withdraws a return that only staff had recorded. The gift is then as it was before. Call it with the gift locked. */
export async function clearReturn(tx: Tx, gift: Donation, detail: string, actor?: string): Promise<void> {
  const { id, orgId } = gift;
  await tx.donation.update({
    where: { id },
    data: {
      returnRecordedBy: null,
      processorMessage: null,
      remedy: null,
      returnedOn: null,
      followUpOn: null,
    },
  });
  await postGift(tx, id);
  // Nobody wrote to the donor of a check that bounced.
  const jobs = gift.connectionId
    ? [mailJob(`return-reversed:${id}${await occasionOf(tx, id)}`, { kind: "return-reversed", orgId, id })]
    : [];
  await recordEvent({ orgId, donationId: id }, { type: "donation.return_reversed", detail, actor, jobs }, tx);
  await withdraw(orgId, ["stop_stuck"], [id], tx);
}
