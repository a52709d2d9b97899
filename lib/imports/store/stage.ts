// A file's lines wait in temporary tables, so that the database and not this process holds them while they are compared.
import { randomUUID } from "node:crypto";
import { json, query, sql, type Fund, type Sql, type Tx } from "@/lib/platform/db";
import { Refusal } from "@/lib/platform/refusal";
import type { Line } from "../rows/line";

/** A larger batch is a string that V8 frees late, which nearly doubles the memory in use. */
const BATCH = 200;
const MOST_NEW_FUNDS = 1000;

export interface PlannedFund extends Pick<Fund, "id" | "name" | "deductible"> {
  isNew: boolean;
}

/** One import's transaction. */
export interface Work {
  tx: Tx;
  orgId: number;
  run<Row = never>(statement: Sql): Promise<Row[]>;
}

export const workIn = (tx: Tx, orgId: number): Work => ({
  tx,
  orgId,
  run: (statement) => query(statement, tx),
});

const COLUMNS = sql`line int, "row" int, kind text, day text, method text, mode "Mode", "fundId" uuid, "namesFund" boolean,
  "amountCents" int, "feeCents" int, "refundedCents" int, "notDeductibleCents" int, note text, reference text, description text, benefit text,
  giver text, label text, alias text, "firstName" text, "lastName" text, "isBusiness" boolean, email text, phone text, address jsonb, envelope int,
  source text, target text, "ownId" uuid, payment jsonb, likeness text, "oldLikenesses" text[], "zoneLikenesses" text[],
  "isSingle" boolean, bundle text`;

const keyOf = (name: string): string =>
  name.normalize("NFKC").toLowerCase().replace(/\s+/g, " ").replaceAll("’", "'");

export class Stage {
  readonly funds: Map<string, PlannedFund>;
  count = 0;
  private waiting: object[] = [];
  private sending: Promise<unknown>;
  private readonly mostFunds: number;

  /** The first of `funds` is the default. */
  constructor(
    private readonly work: Work,
    funds: Fund[],
  ) {
    const known = funds.map(({ id, name, deductible }) => ({ id, name, deductible, isNew: false }));
    this.funds = new Map([
      ...known.map((fund) => [keyOf(fund.name), fund] as const),
      ...known.slice(0, 1).map((fund) => ["", fund] as const),
    ]);
    this.mostFunds = this.funds.size + MOST_NEW_FUNDS;
    this.sending = this.start(sql`CREATE TEMP TABLE staged (${COLUMNS}) ON COMMIT DROP`);
  }

  /** Its failure is met when the next is sent. */
  private start(statement: Sql): Promise<unknown> {
    const sent = this.work.run(statement);
    sent.catch(() => undefined);
    return sent;
  }

  private fundId(name: string): string {
    const fund = this.funds.get(keyOf(name)) ?? {
      id: randomUUID(),
      name,
      deductible: true,
      isNew: true,
    };
    if (this.funds.set(keyOf(name), fund).size > this.mostFunds)
      throw new Refusal(
        400,
        `The file names too many new funds: at most ${MOST_NEW_FUNDS}. Is the right column taken as the fund?`,
      );
    return fund.id;
  }

  /** The next lines are read while the database takes these. */
  private async send(): Promise<void> {
    const lines = json(this.waiting);
    this.waiting = [];
    await this.sending;
    this.sending = this.start(
      sql`INSERT INTO staged SELECT * FROM jsonb_to_recordset(${lines}) AS l(${COLUMNS})`,
    );
  }

  async add(lines: Line[]): Promise<void> {
    for (const line of lines)
      this.waiting.push(
        Object.assign(line, {
          line: ++this.count,
          fundId: this.fundId(line.fund),
          namesFund: line.fund !== "",
        }),
      );
    if (this.waiting.length >= BATCH) await this.send();
  }

  async finish(): Promise<void> {
    await this.send();
    await this.sending;
    await this.work.run(sql`ANALYZE staged`);
  }
}
