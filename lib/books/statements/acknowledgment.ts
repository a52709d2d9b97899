import { describeMethod, isInKind } from "@/lib/giving/gifts/describe-gift";
import { giftRow, giverOf, type GiftRow } from "@/lib/giving/gifts/list-gifts";
import { formatDay } from "@/lib/input/days";
import { formatMoney } from "@/lib/input/money";
import { addressLines, storedAddress } from "@/lib/input/people";
import type { Organization } from "@/lib/platform/db";
import { found, Refusal } from "@/lib/platform/refusal";
import { describeBenefit, NOT_DEDUCTIBLE, notDeductibleCents, taxSentences } from "./deductible";

/** One gift to one fund, in the words that are printed. */
interface AcknowledgedLine {
  date: string;
  fund: string;
  method: string;
  amount: string;
  notes: string[];
}

/** A receipt or a year's statement: what the IRS calls a written acknowledgment. */
export interface Acknowledgment {
  title: string;
  fileName: string;
  org: Organization;
  to: { name: string; address: string[]; email: string | null };
  lines: AcknowledgedLine[];
  /** Of money alone. */
  totalCents: number;
  totals: [label: string, amount: string][];
  wording: string[];
  isSandbox: boolean;
}

export const SANDBOX_NOTICE = "This is a test gift, made in sandbox mode. It is not a tax receipt.";

function disputedOf({ amountCents, refundedCents, netCents }: GiftRow["allocations"][number]): number {
  return amountCents - refundedCents - netCents;
}

function linesOf(gift: GiftRow, addressee: string): AcknowledgedLine[] {
  const isNumbered = gift.method === "check" && /^\d{1,10}$/.test(gift.reference);
  const [inKind, giver, benefit] = [isInKind(gift), giverOf(gift), describeBenefit(gift)];
  const ofTheGift = [
    inKind && gift.description,
    benefit && `Received in return: ${benefit}`,
    giver !== addressee && `From ${giver}`,
  ];
  return gift.allocations.map((part, place) => ({
    date: formatDay(gift.giftDate, "short"),
    fund: part.fundName,
    method: isNumbered ? `Check ${gift.reference}` : describeMethod(gift),
    amount: inKind ? "Not valued" : formatMoney(part.netCents),
    notes: [
      !part.deductible && NOT_DEDUCTIBLE,
      !inKind && part.refundedCents > 0 && `Shown after a refund of ${formatMoney(part.refundedCents)}`,
      disputedOf(part) > 0 && `Shown after ${formatMoney(disputedOf(part))} that your bank took back`,
      ...(place === gift.allocations.length - 1 ? ofTheGift : []),
    ].flatMap((note) => note || []),
  }));
}

type Heading = Pick<Acknowledgment, "title" | "fileName" | "org" | "to">;

export function acknowledge(heading: Heading, gifts: GiftRow[]): Acknowledgment {
  const money = gifts.filter((gift) => !isInKind(gift));
  const totalCents = money.reduce((sum, gift) => sum + gift.netCents, 0);
  const excluded = notDeductibleCents(money);
  const totals: Acknowledgment["totals"] =
    money.length === 0 && gifts.length > 0 ? [] : [["Total", formatMoney(totalCents)]];
  if (excluded > 0)
    totals.push(
      ["Less what is not deductible", formatMoney(excluded)],
      ["Deductible contributions", formatMoney(totalCents - excluded)],
    );
  return {
    ...{ ...heading, totalCents, totals },
    lines: gifts.flatMap((gift) => linesOf(gift, heading.to.name)),
    wording: taxSentences(heading.org, gifts),
    isSandbox: gifts.some(({ mode }) => mode === "sandbox"),
  };
}

/** With `donorId`, only that donor's. It names who gave; the donor's address is on it only if that is the donor. */
export async function receiptFor(
  org: Organization,
  giftId: string,
  donorId?: string,
): Promise<Acknowledgment> {
  const row = await giftRow(org.id, giftId);
  const gift = found(donorId && row.donorId !== donorId ? null : row, "gift");
  if (!gift.counts) throw new Refusal(404, "Only a gift that stands has a receipt.");
  const address = gift.givenBy ? [] : addressLines(storedAddress(gift.address));
  const to = { name: giverOf(gift), address, email: gift.mergedEmail ?? gift.email };
  return acknowledge({ title: "Gift receipt", fileName: `receipt-${gift.giftDate}.pdf`, org, to }, [gift]);
}
