import { hash as digest } from "node:crypto";
import { isInKind } from "@/lib/giving/gifts/describe-gift";
import type { Day } from "@/lib/input/days";
import { formatMoney } from "@/lib/input/money";
import { isUuid, NOTE_LENGTH } from "@/lib/input/text";
import type { Mode } from "@/lib/ports/gateway";
import type { Layout } from "../layout/find-layout";
import { bare } from "../layout/match-headings";
import type { Cells } from "./cells";
import type { NamedPayment } from "./named-payment";
import type { Share } from "./read-amounts";
import { readId, type Giver } from "./read-giver";

/** `undone` and `partly` are gifts whose status says that all, or some, was refunded. */
export type Kind = "gift" | "undone" | "partly" | "refund";

/** One row's money for one fund. */
export interface Line extends Share, Omit<Giver, "key" | "id" | "saysAnonymous"> {
  row: number;
  kind: Kind;
  day: Day;
  method: string;
  mode: Mode;
  note: string;
  reference: string;
  description: string;
  benefit: string;
  giver: string;
  label?: string;
  /** The old system's ids, hashed: the donor's, the gift's, and that of the gift which a refund is for. */
  alias?: string;
  source?: string;
  target?: string;
  /** Its id here, if it is from our own export. */
  ownId?: string;
  payment?: NamedPayment;
  /** The same for the same gift in any file. */
  likeness: string;
  oldLikenesses?: string[];
  /** What it would be in each time zone that earlier imports went by. */
  zoneLikenesses?: string[];
  /** Equal lines with this set are one line twice. */
  isSingle: boolean;
  /** The same for the lines of one split gift. */
  bundle?: string;
}

/** An alias starts with this many characters that stand for its system. */
export const SCOPE_LENGTH = 4;
/** Twenty of these fit in one gift. */
const MOST_IN_A_BUNDLE = 100_000_000;

const hash = (...parts: unknown[]): string => digest("sha256", parts.join("\n"), "base64url").slice(0, 22);

export function readMethod(cells: Cells, { hints }: Layout): string {
  const [typed, type] = [cells.get("method"), cells.get("type")];
  const all = [type, typed, ...hints.map((place) => cells.at(place))].join(" ");
  if (/\(sold\)/i.test(all)) return "other";
  if (/\b(stocks?|securities)\b/i.test(all)) return "stock";
  if (/\b(goods|in.?kind|non.?cash)\b/i.test(all)) return "goods";
  if (/cash\b(?! app)/i.test(typed || type)) return "cash";
  if (/\bche(ck|que)\b|^ch?k$/i.test(typed || type) && !/\be-check/i.test(typed)) return "check";
  return /card|credit|debit|visa|amex|american express|discover| ending \d|^cc$/i.test(typed) ||
    /card/i.test(type)
    ? "card"
    : "other";
}

export interface Reading extends Pick<Line, "row" | "kind" | "day" | "method" | "payment"> {
  /** Its day in each time zone that earlier imports went by. */
  zoneDays?: Day[];
  giver: Giver;
  shares: Share[];
}

function wording(
  cells: Cells,
  { system }: Layout,
  { method, shares }: Reading,
): Pick<Line, "note" | "description"> {
  const note = cells.text(cells.get("note"), "the note", NOTE_LENGTH);
  if (!isInKind({ method })) return { note, description: "" };
  const cents = shares.reduce((sum, share) => sum + share.amountCents, 0);
  const valued =
    cents > 0 && !system?.isOwn ? `Valued at ${formatMoney(cents)} in the file that it came from.` : "";
  return {
    note: [note, valued].filter(Boolean).join("\n").slice(-NOTE_LENGTH),
    description:
      cells.text(cells.get("description"), "the description", 300) ||
      cells.lenient("note", 300) ||
      (method === "stock" ? "Stock" : "Goods"),
  };
}

/** What a donor is called of whom the file has only an id. */
function labelOf(cells: Cells, { id, firstName, envelope }: Giver): string | undefined {
  if (!id || firstName) return undefined;
  return cells.lenient("donorId", 40) ? `Donor ${cells.lenient("donorId", 40)}` : `Envelope ${envelope}`;
}

/** Gives a function for a row's lines. They are written out field by field, since spreading doubles a large import's time. */
export function lineMaker(layout: Layout): (cells: Cells, reading: Reading) => Line[] {
  const { system, headings, columns } = layout;
  const scope = hash(system?.name).slice(0, SCOPE_LENGTH);
  // A bare "ID" may be the donor's, or the row's number.
  const hasGiftIds = system !== undefined || bare(headings[columns.sourceId ?? -1] ?? "") !== "id";

  return (cells, reading) => {
    const { row, kind, day, method, payment, shares, giver, zoneDays } = reading;
    const [id, target] = [readId(cells.get("sourceId")), readId(cells.get("refersTo"))];
    const isGiftId = hasGiftIds && id !== "";
    const reference = cells.text(cells.get("reference"), "the reference");
    const benefit = cells.text(cells.get("benefit"), "what was received in return", 300);
    const mode = /^sandbox$/i.test(cells.get("mode")) ? "sandbox" : "production";
    const { note, description } = wording(cells, layout, reading);
    const counts = !isInKind({ method }) || system?.isOwn ? 1 : 0;
    const together = isGiftId
      ? id
      : shares.length > 1
        ? `row ${row}`
        : method === "check" && readId(reference);
    return shares.map((share) => {
      const cents = Math.abs(share.amountCents);
      // A long id outlives a changed name, address or fund. A short one could be another file's too.
      const rest = isGiftId && id.length >= 6 ? [] : [giver.key, share.fund.toLowerCase(), readId(reference)];
      const likenessOn = (on: Day): string => hash(kind === "refund", on, cents, id, mode, ...rest);
      const mayBeSplit = together && cents <= MOST_IN_A_BUNDLE && !isInKind({ method });
      return {
        row,
        kind,
        day,
        method,
        mode,
        note,
        reference,
        description,
        benefit,
        fund: share.fund,
        amountCents: counts * cents,
        feeCents: counts * share.feeCents,
        refundedCents: counts * share.refundedCents,
        notDeductibleCents: counts * share.notDeductibleCents,
        giver: giver.key && hash(giver.key),
        firstName: giver.firstName,
        lastName: giver.lastName,
        isBusiness: giver.isBusiness,
        email: giver.email,
        phone: giver.phone,
        address: giver.address,
        envelope: giver.envelope,
        label: labelOf(cells, giver),
        alias: giver.id ? scope + hash(giver.id) : undefined,
        source: id ? hash(scope, id) : undefined,
        target: target && kind === "refund" ? hash(scope, target) : undefined,
        ownId: isUuid(cells.get("sourceId")) ? cells.get("sourceId") : undefined,
        payment,
        likeness: likenessOn(day),
        zoneLikenesses: zoneDays?.map(likenessOn),
        isSingle: isGiftId && shares.length === 1 && !system?.linesShareId,
        bundle: mayBeSplit ? hash(together, day, giver.key, method, mode) : undefined,
      };
    });
  };
}
