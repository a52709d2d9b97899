import * as z from "zod/mini";
import { unbookReturn } from "@/lib/books/deposits/book-returns";
import { aftermathOf, flagReversedReturn } from "@/lib/giving/refunds/flag-reversed-return";
import { clearReturn } from "@/lib/giving/refunds/record-return";
import { lockGift } from "@/lib/giving/refunds/settle-refund";
import { formatMoney } from "@/lib/input/money";
import { ANONYMOUS } from "@/lib/input/names";
import { reasonField } from "@/lib/input/people";
import { fullName, isUuid } from "@/lib/input/text";
import { isReportedReturned } from "@/lib/ledger/provider-transactions";
import { transaction, type Donation } from "@/lib/platform/db";
import { found, parseOrRefuse, Refusal } from "@/lib/platform/refusal";
import { audit, type Actor } from "@/lib/records/history/audit";

const schema = z.object({ reason: reasonField }, "The body must be a JSON object with a reason.");

/** For a return, a chargeback or a bounce that staff recorded by mistake. */
export function takeBackReturn(actor: Actor, id: string, typed: unknown): Promise<Donation> {
  return transaction(async (tx) => {
    const gift = found(isUuid(id) ? await lockGift(tx, actor.orgId, id) : null, "gift");
    const { reason } = parseOrRefuse(schema, typed);
    if (gift.status !== "returned") throw new Refusal(409, "This gift is not recorded as returned.");
    if (await isReportedReturned(gift.id, tx))
      throw new Refusal(409, "The provider itself reports this return, so it can’t be taken back.");
    await unbookReturn(tx, gift.id);
    await clearReturn(tx, gift, `The return was recorded by mistake. Reason: ${reason}`, actor.name);
    const aftermath = await aftermathOf(tx, gift);
    if (aftermath.length > 0) await flagReversedReturn(tx, gift, aftermath);
    const whose = `${formatMoney(gift.amountCents)} from ${fullName(gift) || ANONYMOUS}`;
    await audit(actor, "Took back a return", `${whose}. Reason: ${reason}`, tx);
    return gift;
  });
}
