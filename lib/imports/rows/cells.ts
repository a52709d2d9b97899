import { maskCardNumbers } from "@/lib/input/card-numbers";
import type { Parsed } from "@/lib/input/parsed";
import { NOTE_LENGTH, parseText } from "@/lib/input/text";
import type { ColumnName, Columns } from "../layout/fields";
import { readMoney } from "./read-money";

/** What a system writes where it has nothing. */
export const PLACEHOLDER =
  /^(n\/?a|none|null|unknown|no ?e?-?mail|not shared( by donor)?|not (specified|provided)|-+|#N\/A)$/i;

/** One row's cells by field, which gathers what is wrong with them. */
export class Cells {
  readonly errors: string[] = [];

  constructor(
    readonly all: string[],
    private readonly columns: Columns,
  ) {}

  at(place = -1): string {
    const cell = (place >= 0 && this.all[place]) || "";
    // An export guards a cell that could run as a formula with an apostrophe.
    return /^'[=+\-@＝＋－＠]/.test(cell) ? cell.slice(1) : cell;
  }

  get(name: ColumnName): string {
    return this.at(this.columns[name]);
  }

  take<T>(parsed: Parsed<T>, fallback: T, label = ""): T {
    if (!parsed.ok) this.errors.push(label + parsed.error);
    return parsed.ok ? parsed.value : fallback;
  }

  text(typed: string, label: string, max?: number): string {
    return (
      typed &&
      this.take(parseText(maskCardNumbers(typed), { label, max, multiline: max === NOTE_LENGTH }), "")
    );
  }

  /** For details that are not worth refusing a file over. */
  lenient(name: ColumnName, max: number): string {
    const typed = this.get(name);
    if (!typed || PLACEHOLDER.test(typed)) return "";
    const text = maskCardNumbers(typed.replace(/\r\n?/g, "\n").replace(/(?!\n)[\p{Cc}\p{Cs}]/gu, " "));
    return text.slice(0, max).replace(/\p{Cs}/u, "");
  }

  /** Zero for a blank. */
  money(typed: string, label: string): number {
    return typed ? this.take(readMoney(typed), 0, `${label} "${typed.slice(0, 40)}": `) : 0;
  }
}
