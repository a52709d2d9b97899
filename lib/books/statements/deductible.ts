// What IRS Publication 1771 asks a written acknowledgment to say.
import { isInKind } from "@/lib/giving/gifts/describe-gift";
import type { GiftRow } from "@/lib/giving/gifts/list-gifts";
import { shareOut } from "@/lib/input/allocations";
import { formatMoney } from "@/lib/input/money";
import type { Organization } from "@/lib/platform/db";

/** For each allocation, how much of its net is no contribution. What the donor got in return comes off the rest. */
export function notDeductibleByFund({ allocations, benefitCents }: GiftRow): number[] {
  const nets = allocations.map(({ netCents }) => netCents);
  const given = nets.map((net, place) => (allocations[place]?.deductible ? net : 0));
  const benefit = Math.min(
    benefitCents,
    given.reduce((sum, cents) => sum + cents, 0),
  );
  const shares = benefit > 0 ? shareOut(benefit, given) : [];
  return nets.map((net, place) => net - (given[place] ?? 0) + (shares[place] ?? 0));
}

/** Of the money among these gifts. */
export function notDeductibleCents(gifts: GiftRow[]): number {
  return gifts
    .filter((gift) => !isInKind(gift))
    .flatMap(notDeductibleByFund)
    .reduce((sum, cents) => sum + cents, 0);
}

export const NOT_DEDUCTIBLE = "Not tax-deductible";

export function describeBenefit({ benefit, benefitCents }: GiftRow): string | false {
  return benefitCents > 0 && `${benefit}, with an estimated value of ${formatMoney(benefitCents)}`;
}

export function taxSentences({ religiousWording }: Organization, gifts: GiftRow[]): string[] {
  const parts = gifts.flatMap(({ allocations }) => allocations);
  const hasPayment = parts.some(({ deductible }) => !deductible);
  const hasBenefit = gifts.some(({ benefitCents }) => benefitCents > 0);
  const religious = religiousWording ? ", other than intangible religious benefits" : "";
  return [
    hasPayment && `A payment marked “${NOT_DEDUCTIBLE}” is not a charitable contribution.`,
    hasBenefit &&
      "Where you received goods or services, the amount that is deductible for federal income tax purposes is limited to the excess of what you contributed over their value. The value shown is our good faith estimate.",
    hasPayment || hasBenefit
      ? parts.some(({ deductible }) => deductible) &&
        `Apart from that, no goods or services were provided in exchange for what is listed here${religious}.`
      : `No goods or services were provided in exchange for what is listed here${religious}.`,
    gifts.some(isInKind) &&
      "Stock and goods are described and not valued: their value for tax purposes is yours to establish.",
  ].filter((sentence) => sentence !== false);
}
