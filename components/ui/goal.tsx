import type { ReactNode } from "react";
import { formatShortMoney } from "@/lib/input/money";
import type { Mode } from "@/lib/platform/db";
import type { FundPage } from "@/lib/records/funds/fund-page";

/** Nothing, for a fund that has no goal. It is rounded down, so it never claims more than has come in. */
export function Goal({ fund, mode }: { fund: FundPage; mode: Mode }): ReactNode {
  const { name, goalCents } = fund;
  if (!goalCents) return null;
  const raised = fund.raisedCents[mode];
  return (
    <div className="stack tight">
      <progress aria-label={`Progress of ${name}`} value={Math.min(raised, goalCents)} max={goalCents} />
      <p className="row spread small">
        <span>
          <strong>{formatShortMoney(raised - (raised % 100))}</strong> of {formatShortMoney(goalCents)}
        </span>
        <span className="muted">
          {raised >= goalCents ? "Goal reached" : `${Math.floor((100 * raised) / goalCents)}%`}
        </span>
      </p>
    </div>
  );
}

export function GoalList({ funds, mode, href }: { funds: FundPage[]; mode: Mode; href: string }): ReactNode {
  return (
    <ul className="list">
      {funds.map((fund) => (
        <li key={fund.id} className="stack snug">
          <p>
            <a href={href + fund.id}>
              <strong>{fund.name}</strong>
            </a>
          </p>
          <Goal fund={fund} mode={mode} />
        </li>
      ))}
    </ul>
  );
}
