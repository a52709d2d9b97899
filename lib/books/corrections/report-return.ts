import * as z from "zod/mini";
import { bookReturnIfDue } from "@/lib/books/deposits/book-returns";
import { paymentOrg } from "@/lib/connections/accounts/payment-org";
import { offers, providerById } from "@/lib/connections/catalogue/registry";
import { followGift } from "@/lib/giving/gifts/follow-gift";
import { refuseFuture } from "@/lib/giving/gifts/hand-fields";
import { giftById } from "@/lib/giving/gifts/list-gifts";
import { recordReturn } from "@/lib/giving/refunds/record-return";
import { lockGift } from "@/lib/giving/refunds/settle-refund";
import { lacksFunds, withoutNumbers } from "@/lib/input/bank";
import { parseDay } from "@/lib/input/days";
import { optionalField } from "@/lib/input/field";
import { formatMoney } from "@/lib/input/money";
import { reasonField } from "@/lib/input/people";
import { fullName } from "@/lib/input/text";
import { db, transaction, type Donation, type GiftStatus, type Organization } from "@/lib/platform/db";
import { invalidField, parseOrRefuse, Refusal } from "@/lib/platform/refusal";
import { audit, type Actor } from "@/lib/records/history/audit";

const schema = z.object(
  { reason: reasonField, returnedOn: optionalField(parseDay) },
  "The body must be a JSON object with a reason.",
);

/** A bank's return or a chargeback that a person has had notice of. Reporting it again changes nothing. */
export async function reportReturn(
  actor: Actor,
  org: Organization,
  id: string,
  typed: unknown,
): Promise<Donation> {
  const gift = await giftById(org.id, id);
  const { reason: words, returnedOn: day } = parseOrRefuse(schema, typed);
  if (!gift.connectionId)
    throw new Refusal(409, "Only a gift made online can be returned. A check is marked as bounced.");
  const connection = await db().connection.findUniqueOrThrow({ where: { id: gift.connectionId } });
  const refuseIfReported = (status: GiftStatus): void => {
    if (offers(connection, "disputes") && status !== "processing" && status !== "returned")
      throw new Refusal(
        409,
        `${providerById(connection.provider).name} reports returns and disputes itself, within a day.`,
      );
  };
  refuseIfReported(gift.status);
  if (day) refuseFuture(day, org.timeZone, "returnedOn");
  if (day && day < gift.giftDate) throw invalidField("returnedOn", "That is before the gift was given.");
  // A notice of a return gives the account's number, and may be pasted whole.
  const reason = gift.method === "bank" ? withoutNumbers(words) : words;

  // If it has settled unseen, the provider's saying so tomorrow must not seem to contradict this.
  if (gift.status === "processing") await followGift(await paymentOrg(org.id), gift);

  await transaction(async (tx) => {
    const { status } = (await lockGift(tx, org.id, gift.id)) ?? gift;
    if (status === "returned") return bookReturnIfDue(tx, connection, gift.id);
    refuseIfReported(status);
    if (
      !(await recordReturn(gift, { reason, lacksFunds: lacksFunds(reason) }, { actor: actor.name, day }, tx))
    )
      throw new Refusal(409, "Only a gift that was paid, or is processing, can be returned.");
    await audit(
      actor,
      "Recorded a return",
      `${formatMoney(gift.amountCents)} from ${fullName(gift)}. Reason: ${reason}`,
      tx,
    );
    await bookReturnIfDue(tx, connection, gift.id);
  });
  return gift;
}
