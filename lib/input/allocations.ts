// A gift is the sum of its allocations to funds, and so is each refund.
import { formatMoney, parseAmount } from "./money";
import { accept, reject, type Parsed } from "./parsed";
import { isUuid } from "./text";

export const MOST_FUNDS = 20;

export type Part = { fundId: string; amountCents: number };

/** `amountCents` includes its share of a covered fee. */
export type Allocation = Part & { feeCents: number; refundedCents: number };

export const sumOf = (parts: { amountCents: number }[]): number =>
  parts.reduce((sum, part) => sum + part.amountCents, 0);

/** In proportion, to the cent. The cents left over go to the largest remainders, and among equals to the first. */
export function shareOut(cents: number, weights: number[]): number[] {
  const total = BigInt(weights.reduce((sum, weight) => sum + weight, 0));
  if (total === 0n) return weights.map((_, place) => (place === 0 ? cents : 0));
  const exact = weights.map((weight) => BigInt(cents) * BigInt(weight));
  const shares = exact.map((product) => Number(product / total));
  const left = cents - shares.reduce((sum, share) => sum + share, 0);
  const lucky = exact
    .map((product, place) => ({ place, remainder: Number(product % total) }))
    .sort((a, b) => b.remainder - a.remainder)
    .slice(0, left);
  const luckyPlaces = new Set(lucky.map(({ place }) => place));
  return shares.map((share, place) => share + Number(luckyPlaces.has(place)));
}

/** Shares a charge among funds in the proportions of `parts`, which are exact when they add up to it less its fee. */
export function allocate(parts: Part[], amountCents: number, feeCents = 0): Allocation[] {
  const weights = parts.map((part) => part.amountCents);
  const [gifts, fees] = [shareOut(amountCents - feeCents, weights), shareOut(feeCents, weights)];
  return parts
    .map(({ fundId }, place) => {
      const fee = fees[place] ?? 0;
      return { fundId, amountCents: (gifts[place] ?? 0) + fee, feeCents: fee, refundedCents: 0 };
    })
    .filter((part) => part.amountCents > 0 || parts.length === 1);
}

/** Shares a refunded total among a gift's funds, in proportion. The ledger shares a provider's refunds one by one. */
export function shareRefunded(allocations: Allocation[], refundedCents: number): Allocation[] {
  const shares = shareOut(
    refundedCents,
    allocations.map(({ amountCents }) => amountCents),
  );
  return allocations.map((part, place) => ({ ...part, refundedCents: shares[place] ?? 0 }));
}

/** Among equals, the first. */
export function largest<T extends Part>(parts: T[]): T {
  return parts.reduce((best, part) => (part.amountCents > best.amountCents ? part : best));
}

/** As the columns of a gift or a recurring gift hold them. */
export function toColumns<T extends Part>(parts: T[]): { fundId: string; allocations: T[] | undefined } {
  return { fundId: largest(parts).fundId, allocations: parts.length > 1 ? parts : undefined };
}

/** Of a recurring gift, or of a gift before its fee is shared. */
export function partsOf(gift: Part & { feeCents: number; allocations: unknown }): Part[] {
  const stored = (gift.allocations ?? [gift]) as (Part & { feeCents?: number })[];
  return stored.map(({ fundId, amountCents, feeCents = 0 }) => ({
    fundId,
    amountCents: amountCents - feeCents,
  }));
}

export interface TypedPart {
  fundId: string;
  amount: string;
}

/** Checks that the parts add up to `totalCents`. With `restAllowed`, one that is left blank takes what remains. */
export function parseParts(typed: TypedPart[], totalCents: number, restAllowed = false): Parsed<Part[]> {
  if (typed.length === 0 || typed.length > MOST_FUNDS) return reject(`Choose from 1 to ${MOST_FUNDS} funds.`);
  const blank = restAllowed ? typed.findIndex(({ amount }) => amount.trim() === "") : -1;
  const parts: Part[] = [];
  for (const [place, row] of typed.entries()) {
    const fundId = row.fundId.trim().toLowerCase();
    const cents = place === blank ? accept(0) : parseAmount(row.amount);
    if (!isUuid(fundId)) return reject("There is no such fund.");
    if (!cents.ok) return reject(`Fund ${place + 1}: ${cents.error}`);
    if (parts.some((part) => part.fundId === fundId)) return reject("Choose each fund only once.");
    parts.push({ fundId, amountCents: cents.value });
  }
  const rest = totalCents - sumOf(parts);
  if (blank >= 0 && rest <= 0 && parts.length > 1) return reject(`Nothing is left for fund ${blank + 1}.`);
  if (blank < 0 && rest !== 0)
    return reject(`The funds add up to ${formatMoney(sumOf(parts))}, not to ${formatMoney(totalCents)}.`);
  return accept(parts.map((part, place) => (place === blank ? { ...part, amountCents: rest } : part)));
}

/** A form's first row is `fundId` and `share`, its second `fundId2` and `share2`, and so on. */
export const rowSuffix = (place: number): string => (place === 0 ? "" : String(place + 1));

export function typedParts(form: Record<string, unknown>): TypedPart[] {
  return Array.from({ length: MOST_FUNDS }, (_, place) => rowSuffix(place))
    .filter((suffix) => form[`fundId${suffix}`])
    .map((suffix) => ({
      fundId: String(form[`fundId${suffix}`]),
      amount: String(form[`share${suffix}`] ?? ""),
    }));
}
