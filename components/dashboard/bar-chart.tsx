import type { ReactNode } from "react";
import { formatMoney } from "@/lib/input/money";
import type { Total } from "@/lib/books/reports/overview";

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
  const largest = Math.max(0, ...totals.map((total) => total.netCents));
  if (largest === 0) return <p className="empty">{empty}</p>;
  return (
    <table className="bars">
      <thead>
        <tr>
          <th scope="col" colSpan={2}>
            {heading}
          </th>
          <th scope="col" className="number">
            Gifts
          </th>
          <th scope="col" className="number">
            Amount
          </th>
        </tr>
      </thead>
      <tbody>
        {totals.map(({ label, gifts, netCents }) => (
          <tr key={label}>
            <th scope="row">{label}</th>
            <td className="bar">
              <svg aria-hidden>
                <rect className="track" width="100%" height="100%" rx="4" />
                <rect width={`${((100 * netCents) / largest).toFixed(1)}%`} height="100%" rx="4" />
              </svg>
            </td>
            <td className="number muted">{gifts.toLocaleString("en-US")}</td>
            <td className="number">{formatMoney(netCents)}</td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}
