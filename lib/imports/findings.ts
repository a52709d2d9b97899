import { maskCardNumbers } from "@/lib/input/card-numbers";
import { SKIPS, type Skip } from "./layout/words";
import { withFlag, type Question } from "./questions";

export const MAX_ERRORS = 200;
export const ROWS_LISTED = 200;

export interface Skipped {
  reason: string;
  count: number;
  /** What those rows hold, where that is dollars. */
  cents: number;
  /** The first of them. */
  rows: number[];
}

/** What an import has to say of its file, in bounded room. */
export class Findings {
  readonly errors: { row: number | null; message: string }[] = [];
  readonly questions: Question[] = [];
  private readonly skips = new Map<string, Skipped>();

  fail(row: number | null, message: string): void {
    if (this.errors.length < MAX_ERRORS) this.errors.push({ row, message: maskCardNumbers(message) });
  }

  /** Each is asked once, and is an error until it is answered. */
  ask(row: number | null, question: Question): void {
    const isSame = ({ option, word }: Question): boolean =>
      option === question.option && word?.toLowerCase() === question.word?.toLowerCase();
    if (this.questions.some(isSame)) return;
    this.questions.push({ ...question, text: maskCardNumbers(question.text) });
    this.fail(row, withFlag(question));
  }

  skip(skip: Skip, rows: number[], cents = 0, { count = rows.length, detail = "" } = {}): void {
    const reason = SKIPS[skip] + (detail && this.skips.size < 100 ? ` (${detail})` : "");
    const entry = this.skips.get(reason) ?? { reason, count: 0, cents: 0, rows: [] };
    entry.count += count;
    entry.cents += cents;
    if (entry.rows.length < ROWS_LISTED)
      entry.rows = [...entry.rows, ...rows].sort((a, b) => a - b).slice(0, ROWS_LISTED);
    this.skips.set(reason, entry);
  }

  /** The most rows first. */
  get skipped(): Skipped[] {
    return [...this.skips.values()].sort((a, b) => b.count - a.count);
  }
}
