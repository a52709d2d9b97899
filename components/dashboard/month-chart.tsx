import type { ReactNode } from "react";
import type { Total } from "@/lib/books/reports/overview";
import { addDays, addMonths, monthName } from "@/lib/input/days";
import { formatMoney } from "@/lib/input/money";

interface Props {
  year: number;
  /** Twelve each, labelled with their first days. */
  months: Total[];
  before: Total[];
}

const STEPS = [1, 1.5, 2, 3, 4, 5, 6, 8, 10];
const COMPACT = new Intl.NumberFormat("en-US", {
  style: "currency",
  currency: "USD",
  notation: "compact",
  minimumFractionDigits: 0,
  maximumFractionDigits: 1,
});

/** The next round number of cents. */
function topOf(largest: number): number {
  const unit = 10 ** Math.floor(Math.log10(largest));
  return unit * (STEPS.find((step) => step * unit >= largest) ?? 10);
}

function Bar({ x, share, className }: { x: string; share: number; className?: string }): ReactNode {
  return (
    <rect
      className={className}
      x={x}
      y={`${100 - 100 * share}%`}
      width="34%"
      height={`${100 * share}%`}
      rx="2"
    />
  );
}

/** A year's months beside the year before's. Each can be pointed at or tabbed to, and the table has every figure. */
export function MonthChart({ year, months, before }: Props): ReactNode {
  const largest = Math.max(...[...months, ...before].map(({ netCents }) => netCents));
  if (largest <= 0)
    return <p className="empty">No gifts in this year yet. Share your giving page, or import past gifts.</p>;
  const top = topOf(largest);
  const rows = months.map((month, place) => ({
    ...month,
    name: monthName(month.label),
    beforeCents: before[place]?.netCents ?? 0,
  }));
  return (
    <>
      <div className="chart" role="group" aria-label={`Giving by month in ${year} and ${year - 1}`}>
        <p className="key row" aria-hidden>
          <span>{year}</span>
          <span>{year - 1}</span>
        </p>
        <div className="scale" aria-hidden>
          {[top, top / 2, 0].map((cents) => (
            <span key={cents}>{COMPACT.format(cents / 100)}</span>
          ))}
        </div>
        {rows.map(({ name, netCents, beforeCents }) => {
          const reading = `${name}: ${formatMoney(netCents)}, against ${formatMoney(beforeCents)} in ${year - 1}`;
          return (
            <div key={name} className="month" tabIndex={0} role="img" aria-label={reading}>
              <svg aria-hidden>
                <line x2="100%" />
                <line x2="100%" y1="50%" y2="50%" />
                <Bar x="14%" share={beforeCents / top} className="before" />
                <Bar x="52%" share={netCents / top} />
              </svg>
              <span>
                {name[0]}
                <span>{name.slice(1, 3)}</span>
              </span>
              <p className="reading">{reading}</p>
            </div>
          );
        })}
      </div>
      <details className="small">
        <summary>Show as a table</summary>
        <table>
          <thead>
            <tr>
              <th scope="col">Month</th>
              {[year, year - 1].map((each) => (
                <th key={each} scope="col" className="number">
                  {each}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {rows.map(({ label, name, netCents, beforeCents }) => (
              <tr key={label}>
                <th scope="row">
                  <a href={`/dashboard/gifts?from=${label}&to=${addDays(addMonths(label, 1), -1)}`}>
                    {name.slice(0, 3)}
                  </a>
                </th>
                <td className="number">{formatMoney(netCents)}</td>
                <td className="number">{formatMoney(beforeCents)}</td>
              </tr>
            ))}
          </tbody>
        </table>
      </details>
    </>
  );
}
