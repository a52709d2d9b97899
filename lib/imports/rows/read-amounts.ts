// What the donor paid, to which funds, and how much of it was refunded or is not deductible.
import { shareOut, sumOf } from "@/lib/input/allocations";
import { formatMoney, MAX_CENTS } from "@/lib/input/money";
import { FUND_NAME_LENGTH } from "@/lib/records/funds/funds";
import type { ColumnName } from "../layout/fields";
import type { Layout } from "../layout/find-layout";
import { NO, YES } from "../layout/words";
import type { Cells } from "./cells";
import { currencyIn, readCurrency, readMoney } from "./read-money";

export interface Share {
  /** Blank is the default fund. */
  fund: string;
  amountCents: number;
  feeCents: number;
  refundedCents: number;
  notDeductibleCents: number;
}

/** Undefined for US dollars. */
export function foreignCurrency(
  cells: Cells,
  { columns, fundColumns, currency }: Layout,
): string | undefined {
  const named = cells.get("currency");
  const stated = readCurrency(named);
  if (stated === undefined) cells.errors.push(`"${named.slice(0, 40)}" is not a currency, like USD.`);
  if (stated) return stated;
  const amounts = [columns.amount ?? columns.net, ...fundColumns.map(({ amount }) => amount)].map((place) =>
    cells.at(place),
  );
  return (
    amounts.map((amount) => /\d/.test(amount) && currencyIn(amount)).find(Boolean) ||
    (named ? undefined : currency)
  );
}

class Figures {
  constructor(
    private readonly cells: Cells,
    private readonly layout: Layout,
  ) {}

  at(place: number | undefined, label: string): number {
    const typed = this.cells.at(place);
    const cents = typed ? this.cells.money(typed, label) : 0;
    return cents && !typed.includes(".") && /(\b|_)cents\b/i.test(this.layout.headings[place ?? -1] ?? "")
      ? Math.round(cents / 100)
      : cents;
  }

  /** Zero where the column holds a yes or a no. */
  size(name: ColumnName, label: string): number {
    return /^(true|false|yes|no|y|n|refund(ed)?)$/i.test(this.cells.get(name))
      ? 0
      : Math.abs(this.at(this.layout.columns[name], label));
  }

  /** For a column that is only evidence. */
  hint(place: number | undefined): number | undefined {
    return /\d/.test(this.cells.at(place)) && readMoney(this.cells.at(place)).ok
      ? this.at(place, "")
      : undefined;
  }
}

function paidCents(figures: Figures, { columns, total }: Layout, coveredCents: number): number {
  const [net, fee] = [figures.hint(columns.net), Math.abs(figures.hint(columns.processorFee) ?? 0)];
  if (columns.amount === undefined) {
    const cents = figures.at(columns.net, "Net");
    return cents + Math.sign(cents) * fee;
  }
  const amount = figures.at(columns.amount, "Amount");
  if (amount <= 0 || coveredCents === 0) return amount;
  // Some systems leave a covered fee out of the amount. Their other figures show it.
  return [figures.hint(total), net && net + fee].includes(amount + coveredCents)
    ? amount + coveredCents
    : amount;
}

type Part = Pick<Share, "fund" | "amountCents">;

/** As "General ($100.00), Missions ($50.00)". */
function partsInCell(typed: string, cents: number): Part[] {
  const parts = [
    ...typed
      .slice(0, 2000)
      .matchAll(
        /([^,;|\n][^;|\n]{0,100}?)(?: *\(|: *| - (?=\$))(\$?\d[\d,]*(?:\.\d\d)?)\)? *(?:[,;|\n]|$)/gy,
      ),
  ].map(([, fund = "", amount = ""]) => {
    const money = readMoney(amount);
    return { fund: fund.trim(), amountCents: money.ok ? money.value : NaN };
  });
  return sumOf(parts) === cents && cents > 0 ? parts : [{ fund: typed, amountCents: cents }];
}

function partsOf(cells: Cells, layout: Layout, figures: Figures, coveredCents: number): Part[] {
  const { columns, fundColumns } = layout;
  const paid = paidCents(figures, layout, coveredCents);
  const parts = fundColumns
    .map(({ fund, amount }) => ({
      fund: typeof fund === "string" ? fund : cells.at(fund),
      amountCents: figures.at(amount, "Amount"),
    }))
    .filter(({ amountCents }) => amountCents !== 0);
  if (parts.length === 0)
    return /\d/.test(cells.get("fund"))
      ? partsInCell(cells.get("fund"), paid)
      : [{ fund: cells.get("fund"), amountCents: paid }];
  const sum = sumOf(parts);
  const hasTotal = cells.get("amount") && !fundColumns.some(({ amount }) => amount === columns.amount);
  if (hasTotal && sum !== paid)
    cells.errors.push(`Its funds add up to ${formatMoney(sum)}, not to ${formatMoney(paid)}.`);
  if (parts.some(({ amountCents }) => amountCents * sum <= 0))
    cells.errors.push("It adds to one fund and takes from another. Enter the gift as it should stand.");
  return parts;
}

function notDeductibleCents(
  cells: Cells,
  { headings, columns }: Layout,
  figures: Figures,
  cents: number,
): number | undefined {
  const [yes, no] = [cells.get("deductible"), cells.get("notDeductible")];
  const isFlag = (name: ColumnName): boolean =>
    cells.get(name) !== "1" || !/amount|value|fmv/i.test(headings[columns[name] ?? -1] ?? "");
  if (NO.test(no)) return 0;
  if (no)
    return YES.test(no) && isFlag("notDeductible") ? cents : figures.size("notDeductible", "Not deductible");
  if (NO.test(yes) || /^(no[nt]\b|non.?tax|receipt$)/i.test(yes)) return cents;
  if ((YES.test(yes) && isFlag("deductible")) || /^((tax.)?deductible|contribution)$/i.test(yes)) return 0;
  return yes ? Math.max(0, cents - figures.size("deductible", "Deductible")) : undefined;
}

/** Amounts keep their sign. `isPayment` makes it not deductible, unless a column says how much is. */
export function readAmounts(cells: Cells, layout: Layout, isPayment: boolean): Share[] {
  const figures = new Figures(cells, layout);
  const fee = figures.size("fee", "Fee covered");
  const parts = partsOf(cells, layout, figures, fee);
  const weights = parts.map(({ amountCents }) => Math.abs(amountCents));
  const cents = Math.abs(sumOf(parts));
  // In our own export, only the net shows what a dispute took.
  const isDisputed = layout.system?.isOwn && cells.get("status") === "disputed";
  const refunded = isDisputed ? cents - figures.size("net", "Net") : figures.size("refunded", "Refunded");
  if (cents > 0 && Math.max(refunded, fee) > cents)
    cells.errors.push("The refund or the fee is more than the amount.");
  if (cents > MAX_CENTS) cells.errors.push(`The largest amount is ${formatMoney(MAX_CENTS)}.`);
  const notDeductible = notDeductibleCents(cells, layout, figures, cents) ?? (isPayment ? cents : 0);
  const [fees = [], refunds = [], benefits = []] = [fee, refunded, notDeductible].map((each) =>
    parts.length > 1 ? shareOut(Math.min(each, cents), weights) : [Math.min(each, cents)],
  );
  return parts.map(({ fund, amountCents }, place) => ({
    fund: cells.text(fund.replace(/\s+/g, " "), "the fund", FUND_NAME_LENGTH),
    amountCents,
    feeCents: fees[place] ?? 0,
    refundedCents: refunds[place] ?? 0,
    notDeductibleCents: benefits[place] ?? 0,
  }));
}
