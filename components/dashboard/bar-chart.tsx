import type { ReactNode } from "react";
import { formatMoney } from "@/lib/input/money";
import { plural } from "@/lib/input/text";
import { sumTotals, type Total } from "@/lib/books/reports/overview";

/** A table with a bar in each row, so the numbers stand beside the picture and a screen reader gets them too. */
export function BarChart({
  totals,
  heading,
  empty,
}: {
  totals: Total[];
  heading: string;
  empty: string;
}): ReactNode {
  const sum = sumTotals("", totals).netCents;
  if (sum === 0) return <p className="empty">{empty}</p>;
  return (
    <table className="bars">
      <thead>
        <tr>
          <th scope="col">{heading}</th>
          <th scope="col">Amount</th>
          <th scope="col">Share</th>
        </tr>
      </thead>
      <tbody>
        {totals.map(({ label, gifts, netCents }) => (
          <tr key={label}>
            <th scope="row">
              {label} <span className="muted small">{plural(gifts, "gift")}</span>
            </th>
            <td className="number">{formatMoney(netCents)}</td>
            <td className="bar">
              <svg role="img" aria-label={`${Math.round((100 * netCents) / sum)}%`}>
                <rect className="track" width="100%" height="100%" rx="4" />
                <rect width={`${((100 * netCents) / sum).toFixed(1)}%`} height="100%" rx="4" />
              </svg>
            </td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}
