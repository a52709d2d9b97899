import { isInKind } from "@/lib/giving/gifts/describe-gift";
import { sumOf } from "@/lib/input/allocations";
import { maskCardNumbers } from "@/lib/input/card-numbers";
import { dayIn, type Day } from "@/lib/input/days";
import { formatMoney } from "@/lib/input/money";
import type { Parsed } from "@/lib/input/parsed";
import { plural } from "@/lib/input/text";
import type { Row } from "../file/import-file";
import type { Findings } from "../findings";
import { DONOR_COLUMNS } from "../layout/fields";
import type { Layout } from "../layout/find-layout";
import { plainWords, type Skip } from "../layout/words";
import { TREATMENTS, type Treatment } from "../questions";
import type { Cells } from "./cells";
import { Judge, type Verdict } from "./judge-row";
import { lineMaker, readMethod, type Kind, type Line } from "./line";
import { paymentReader, type OwnPayments, type PaymentReader } from "./named-payment";
import { foreignCurrency, readAmounts, type Share } from "./read-amounts";
import { DAY_FIRST, readDate, type DateContext } from "./read-date";
import { readGiver, type Giver } from "./read-giver";

/** Questions about rows that have no word to ask about. */
const NO_DONOR = "no donor";
const NEGATIVE = "negative";
const SOUNDS_LIKE_A_REFUND = /refund|revers|return|nsf|bounce|charge ?back|correct|void|adjust/i;

/** What it takes to know a row that the books have already. */
interface Books extends OwnPayments {
  /** The other time zones that earlier imports went by. */
  earlierZones: string[];
}

/** Reads a row that holds money as a gift or a refund, or says why it is neither. */
export class GiftReader {
  private readonly judge: Judge;
  private readonly linesOf: ReturnType<typeof lineMaker>;
  private readonly paymentOf: PaymentReader;
  private readonly answers: Map<string, Treatment>;
  private readonly counts = { nobody: 0, inKind: 0, inKindCents: 0, eitherOrder: 0, monthFirst: 0 };

  constructor(
    private readonly layout: Layout,
    private readonly dates: DateContext,
    private readonly findings: Findings,
    treat: Record<string, Treatment>,
    sample: Row[],
    private readonly books: Books,
  ) {
    this.answers = new Map(Object.entries(treat).map(([word, treatment]) => [plainWords(word), treatment]));
    this.linesOf = lineMaker(layout);
    this.paymentOf = paymentReader(layout, books);
    this.judge = new Judge(
      layout,
      this.answers,
      sample.map(({ cells }) => cells),
    );
  }

  /** What was assumed, for a person to check. */
  get notes(): string[] {
    const { nobody, inKind, inKindCents, eitherOrder, monthFirst } = this.counts;
    const { zone } = this.layout;
    return [
      zone &&
        zone !== this.dates.timeZone &&
        `Times are in ${zone}, and each gift is dated by its day in ${this.dates.timeZone}.`,
      eitherOrder > 0 &&
        monthFirst === 0 &&
        !this.dates.order &&
        "Dates such as 1/2 are read month first. Nothing in the file confirms that.",
      nobody > 0 && `No donor is named on ${plural(nobody, "row")}, which will be anonymous.`,
      inKind > 0 &&
        `Stock or goods, on ${plural(inKind, "row")}, are kept by description. Their value of ${formatMoney(inKindCents)} is in no total.`,
    ].flatMap((note) => note || []);
  }

  private skip(number: number, skip: Skip, cents = 0, detail = ""): [] {
    this.findings.skip(skip, [number], Math.abs(cents), { detail });
    return [];
  }

  private fail(number: number, message: string): [] {
    this.findings.fail(number, message);
    return [];
  }

  private ask(number: number, word: string, text: string, offered = Object.keys(TREATMENTS)): [] {
    const choices = Object.entries(TREATMENTS).filter(([value]) => offered.includes(value));
    this.findings.ask(number, { option: "treat", word, text, choices });
    return [];
  }

  /** `above` is the heading that names its donor. */
  read(number: number, cells: Cells, shownCents: number, above?: Cells): Line[] {
    const { layout } = this;
    const verdict = this.judge.judge(cells, shownCents);
    const currency = foreignCurrency(cells, layout);
    if (verdict.skip) return this.skip(number, verdict.skip, currency === undefined ? shownCents : 0);
    if (currency !== undefined) return this.skip(number, "currency", 0, currency);
    const isRefund =
      verdict.says("refund") || (shownCents < 0 && (verdict.says("undone") || verdict.says("partly")));
    const mayBeGoingOut = shownCents < 0 && !isRefund && layout.system?.paysOut;
    if (mayBeGoingOut && (verdict.unknown.length === 0 || !cells.get("refersTo")))
      return this.skip(number, "payout", shownCents);
    for (const { field, word } of verdict.unknown) {
      const shown = maskCardNumbers(word).slice(0, 100);
      this.ask(number, shown, `The ${field} "${shown}" doesn’t say whether money was received.`);
    }
    if (verdict.unknown.length > 0) return [];

    const method = readMethod(cells, layout);
    const shares = readAmounts(cells, layout, verdict.says("payment"));
    const cents = sumOf(shares);
    if (cents === 0 && cells.errors.length === 0 && !isInKind({ method })) {
      const isWritten = /\d|-/.test(cells.get("amount")) || layout.fundColumns.length > 0;
      if (isWritten && (layout.isExport || layout.fundColumns.length > 0)) return this.skip(number, "zero");
      cells.errors.push(isWritten ? "The amount must be more than zero." : "The amount is missing.");
    }
    const kind = isRefund ? "refund" : this.kindOf(number, cells, verdict, shares);
    const giver = kind && this.giverOf(number, cells, method, kind, above);
    if (!kind || !giver) return [];
    const day = this.dayOf(number, cells);
    const lines = this.linesOf(cells, {
      row: number,
      kind,
      day,
      zoneDays: this.zoneDaysOf(cells, day),
      payment: this.paymentOf(cells, day, kind === "refund"),
      method,
      giver,
      shares,
    });
    if (cells.errors.length > 0) return this.fail(number, cells.errors.join(" "));
    if (isInKind({ method }) && !layout.system?.isOwn) {
      if (kind !== "gift") return this.skip(number, "undone");
      this.counts.inKind += 1;
      this.counts.inKindCents += cents;
    }
    return lines;
  }

  /** Undefined once the row has been skipped or asked about. */
  private kindOf(number: number, cells: Cells, verdict: Verdict, shares: Share[]): Kind | undefined {
    const [cents, refunded] = [sumOf(shares), shares.reduce((sum, share) => sum + share.refundedCents, 0)];
    // Some systems say "Refunded" of a gift of which only the stated part was.
    if (cents >= 0 && verdict.says("undone") && [0, cents].includes(refunded)) return "undone";
    if (cents >= 0) return verdict.says("partly") ? "partly" : "gift";
    const answer = this.answers.get(NEGATIVE);
    const isTraceable =
      this.layout.system ??
      (cells.get("refersTo") || cells.get("sourceId") || SOUNDS_LIKE_A_REFUND.test(cells.get("note")));
    if (answer === "refund" || (!answer && isTraceable)) return "refund";
    if (answer === "skip") this.skip(number, "skip", cents);
    else
      this.ask(number, NEGATIVE, "A gift must be more than zero. What are the rows with a negative amount?", [
        "refund",
        "skip",
      ]);
    return undefined;
  }

  private giverOf(
    number: number,
    cells: Cells,
    method: string,
    kind: Kind,
    above?: Cells,
  ): Giver | undefined {
    let giver = readGiver(cells);
    const heading = !giver.key && !giver.saysAnonymous && above;
    if (heading) {
      const isInColumns = DONOR_COLUMNS.some((name) => heading.get(name));
      giver = readGiver(
        heading,
        isInColumns ? "" : heading.all.find(Boolean)?.replace(/^(donor|giver|name|contributor): */i, ""),
      );
      cells.errors.push(...heading.errors.splice(0));
    }
    if (giver.key || giver.saysAnonymous || kind === "refund" || cells.errors.length > 0) return giver;
    const answer = this.answers.get(NO_DONOR);
    if (answer === "skip") return void this.skip(number, "skip");
    if (!answer && !this.layout.isExport && method !== "cash" && cells.get("date"))
      return void this.ask(
        number,
        NO_DONOR,
        "It needs an email address or a name. Are such rows anonymous gifts?",
        ["gift", "skip"],
      );
    this.counts.nobody += 1;
    return giver;
  }

  private readDay(cells: Cells, dates: DateContext): Parsed<Day> {
    const date = cells.get("date");
    const time = cells.get("time").replace(/^\S+ (?=\d\d?:)/, "");
    const dayAlone = date.replace(/[T ]0?0:00(:00)?$/, "");
    const typed = /^\d\d?:\d\d/.test(time) && !dayAlone.includes(":") ? `${dayAlone} ${time}` : date;
    return readDate(typed, dates, cells.get("zone") || this.layout.zone);
  }

  private zoneDaysOf(cells: Cells, day: Day): Day[] | undefined {
    const { earlierZones } = this.books;
    if (earlierZones.length === 0) return undefined;
    return earlierZones.map((timeZone) => {
      const there = this.readDay(cells, { ...this.dates, timeZone, today: dayIn(timeZone) });
      return there.ok ? there.value : day;
    });
  }

  private dayOf(number: number, cells: Cells): Day {
    const day = this.readDay(cells, this.dates);
    if (!day.ok && day.error.endsWith(DAY_FIRST)) {
      const choices: [string, string][] = [
        ["dmy", "Day first"],
        ["mdy", "Month first"],
      ];
      this.findings.ask(number, { option: "dateOrder", text: `${day.error} Which comes first?`, choices });
      return "";
    }
    const [, first, second] = /^(\d\d?)[-/](\d\d?)[-/]/.exec(cells.get("date")) ?? [];
    if (Number(second) > 12) this.counts.monthFirst += 1;
    else if (first && Number(first) !== Number(second)) this.counts.eitherOrder += 1;
    return cells.take(day, "");
  }
}
