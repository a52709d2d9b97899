// Says whether a row is money received, from its status, its type and whatever else speaks of it.
import type { Layout } from "../layout/find-layout";
import { MEANINGS, plainWords, SKIPS, type Meaning, type Skip } from "../layout/words";
import type { Treatment } from "../questions";
import type { Cells } from "./cells";

export interface Verdict {
  skip?: Skip;
  /** The words that nobody has explained. */
  unknown: { field: "status" | "type"; word: string }[];
  says(meaning: Meaning): boolean;
}

/** Where a file lists payments apart, these name the schedule that they belong to. */
const SCHEDULE = /^recurring (gift|donation)$/;
const SCHEDULED_PAYMENT = /^recurring (gift|donation) pay/;

/** As a type or a method, these are ways to give. */
const ONLY_AS_STATUS = /\b(draft|scheduled)$/;

export class Judge {
  /** A file has few distinct words, and many rows. */
  private readonly seen = new Map<string, Meaning | undefined>();
  private readonly listsSchedules: boolean;
  private scheduleTaken = "";

  /** `answers` is keyed by `plainWords`. */
  constructor(
    private readonly layout: Layout,
    private readonly answers: Map<string, Treatment>,
    sample: string[][],
  ) {
    this.listsSchedules = sample.some((cells) =>
      SCHEDULED_PAYMENT.test(plainWords(cells[layout.columns.type ?? -1] ?? "")),
    );
  }

  private lookUp(field: keyof typeof MEANINGS, typed: string): Meaning | undefined {
    const [words, { system }] = [plainWords(typed), this.layout];
    if (field !== "status" && ONLY_AS_STATUS.test(words)) return this.answers.get(words);
    if (field === "hint") return MEANINGS.hint(words) && (this.answers.get(words) ?? MEANINGS.hint(words));
    const settled =
      this.answers.get(words) ??
      (system?.words && Object.hasOwn(system.words, words) ? system.words[words] : undefined);
    if (settled || system?.asksAbout?.includes(words)) return settled;
    if (SCHEDULE.test(words) && this.listsSchedules) return "pledge";
    if (SCHEDULE.test(words)) this.scheduleTaken = typed;
    // Some systems keep both in one column.
    return MEANINGS[field](words) ?? (field === "type" ? MEANINGS.status(words) : MEANINGS.hint(words));
  }

  private meaningOf(field: keyof typeof MEANINGS, typed: string): Meaning | undefined {
    const key = `${field} ${typed}`;
    if (this.seen.size > 1000) this.seen.clear();
    if (!this.seen.has(key)) this.seen.set(key, this.lookUp(field, typed.slice(0, 100)));
    return this.seen.get(key);
  }

  judge(cells: Cells, cents: number): Verdict {
    const { flags, hints } = this.layout;
    const meanings: (Meaning | undefined)[] = [];
    const unknown: Verdict["unknown"] = [];
    for (const field of ["type", "status"] as const) {
      const word = cells.get(field);
      // Money that comes in by "Transfer" may be a gift, or the organization's own.
      const isVague = cents > 0 && /^transfer$/i.test(word) && !this.answers.has("transfer");
      const meaning = isVague ? undefined : word ? this.meaningOf(field, word) : "gift";
      if (!meaning) unknown.push({ field, word });
      meanings.push(meaning);
    }
    meanings.push(
      /^(test|testing)$/i.test(cells.get("mode")) ? "test" : undefined,
      ...flags.map(({ place, when, meaning }) => (when.test(cells.at(place)) ? meaning : undefined)),
      ...hints.map((place) => this.meaningOf("hint", cells.at(place))),
    );
    if (this.scheduleTaken && SCHEDULED_PAYMENT.test(plainWords(cells.get("type"))))
      unknown.push({ field: "type", word: this.scheduleTaken });
    return {
      skip: meanings.find(
        (meaning): meaning is Skip => meaning !== undefined && meaning !== "undone" && meaning in SKIPS,
      ),
      unknown,
      says: (meaning) => meanings.includes(meaning),
    };
  }
}
