import type { Row } from "../file/import-file";
import type { Findings } from "../findings";
import { DONOR_COLUMNS } from "../layout/fields";
import type { Layout } from "../layout/find-layout";
import { Cells } from "./cells";
import type { GiftReader } from "./gift-reader";
import type { Line } from "./line";
import { readMoney } from "./read-money";
import { misreading, shapeOf, SWALLOWED } from "./row-shape";

const MOST_DEPTH = 10;

/** Follows a report's headings and totals, on which the rows between them depend. */
export class RowReader {
  /** The headings that the present row stands under, the nearest last. */
  private readonly headings: Cells[] = [];
  private previous: Row | null = null;
  private isBelowTotals = false;
  private readonly sums = { all: 0, group: 0 };

  constructor(
    private readonly layout: Layout,
    private readonly findings: Findings,
    private readonly gifts: GiftReader,
  ) {}

  /** Fills in what a report leaves to the row or the heading above. */
  private completed({ number, cells }: Row): Cells {
    const { columns, system, groupedBy } = this.layout;
    const own = new Cells([...cells], columns);
    if (
      system?.omitsRepeats &&
      this.previous?.number === number - 1 &&
      !own.get("date") &&
      own.get("fund") &&
      own.get("amount")
    )
      for (const name of ["date", "sourceId", "method", "reference", ...DONOR_COLUMNS] as const)
        if (columns[name] !== undefined) own.all[columns[name]] ||= this.previous.cells[columns[name]] ?? "";
    if (groupedBy === "fund" && columns.fund === undefined && own.get("amount")) {
      own.all[this.layout.headings.length] = this.headings.at(-1)?.all.find(Boolean) ?? "";
      return new Cells(own.all, { ...columns, fund: this.layout.headings.length });
    }
    return own;
  }

  /** One with no label is known by its sum. What follows the last total, such as a line for each fund, is more of it. */
  private isTotal(cells: Cells, isFigures: boolean, cents: number): boolean {
    if (isFigures && (cents === this.sums.all || cents === this.sums.group)) return true;
    return (
      this.isBelowTotals && !cells.get("date") && !cells.get("email") && cells.all.filter(Boolean).length <= 3
    );
  }

  read(row: Row): Line[] {
    const { layout, findings } = this;
    const { number } = row;
    const cells = this.completed(row);
    const [shape, problem, money] = [
      shapeOf(cells, layout),
      misreading(row.cells, layout),
      readMoney(cells.get("amount")),
    ];
    const cents = money.ok ? money.value : 0;
    // Files that were joined together repeat their headings.
    if (row.cells.every((cell, place) => cell === (layout.headings[place] ?? "")))
      findings.skip("remark", [number]);
    else if (problem && (shape !== "total" || problem === SWALLOWED)) findings.fail(number, problem);
    else if (shape === "remark") {
      if (layout.groupedBy && this.headings.push(cells) > MOST_DEPTH) this.headings.shift();
      findings.skip("remark", [number]);
    } else if (shape === "total" || this.isTotal(cells, shape === "figures", cents)) {
      this.headings.pop();
      this.sums.group = 0;
      this.isBelowTotals ||= cents === this.sums.all;
      findings.skip("total", [number]);
    } else {
      this.sums.all += cents;
      this.sums.group += cents;
      this.isBelowTotals = false;
      this.previous = { number, cells: cells.all };
      return this.gifts.read(
        number,
        cells,
        cents,
        layout.groupedBy === "donor" ? this.headings.at(-1) : undefined,
      );
    }
    return [];
  }
}
