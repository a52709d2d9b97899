import { CircleAlert, CircleCheck } from "lucide-react";
import type { ReactNode } from "react";
import { BarChart } from "@/components/dashboard/bar-chart";
import { Section } from "@/components/dashboard/parts";
import { GoalList } from "@/components/ui/goal";
import { alertsFor } from "@/lib/books/reports/alerts";
import { expectedCents } from "@/lib/books/reports/expected-recurring";
import { firstSteps } from "@/lib/books/reports/first-steps";
import { sumTotals, type Total } from "@/lib/books/reports/overview";
import { compare, describeChange, periodsSoFar, type Comparison } from "@/lib/books/reports/periods";
import { addMonths, formatDay, type Day, howOften } from "@/lib/input/days";
import { formatMoney } from "@/lib/input/money";
import { capitalized, plural } from "@/lib/input/text";
import type { Mode, Organization } from "@/lib/platform/db";
import { countGroup, DONOR_GROUPS, type DonorGroup } from "@/lib/records/donors/spans";
import { listFundPages } from "@/lib/records/funds/fund-page";
import { serverProblems } from "./server-notices";

interface Scope {
  org: Organization;
  mode: Mode;
  today: Day;
}

export async function NeedsYou({ org, mode }: Scope): Promise<ReactNode> {
  const [alerts, steps, problems] = await Promise.all([
    alertsFor(org, mode),
    firstSteps(org),
    serverProblems(org.id),
  ]);
  return (
    <>
      {alerts.length > 0 && (
        <section className="card needs row">
          <h2>
            <CircleAlert size={20} />
            Needs you:
          </h2>
          {alerts.map(({ href, text }) => (
            <a key={text} href={href}>
              {text}
            </a>
          ))}
        </section>
      )}
      {steps.length > 0 && (
        <Section title="Steps to your first gift">
          <ol className="list">
            {steps.map(({ label, href, done }) => (
              <li key={label} className="row spread unbroken">
                <a href={href}>{label}</a>
                <span className={`badge ${done ? "good" : ""}`}>{done ? "Done" : "To do"}</span>
              </li>
            ))}
          </ol>
        </Section>
      )}
      {alerts.length + steps.length + problems.length === 0 && (
        <p className="with-icon muted">
          <CircleCheck size={20} />
          Nothing needs you.
        </p>
      )}
    </>
  );
}

async function Period({
  org,
  mode,
  name,
  days,
}: Scope & { name: string; days: Comparison }): Promise<ReactNode> {
  const compared = await compare(org.id, mode, days);
  const { netCents, gifts, beforeCents } = compared;
  const [from, to] = days.now;
  const change = describeChange(compared);
  return (
    <section className="card stack tight">
      <div className="row spread">
        <h2>This {name}</h2>
        <a className="small" href={`/dashboard/gifts?status=received&from=${from}&to=${to}`}>
          {plural(gifts, "gift")}
        </a>
      </div>
      <p className="row">
        <span className="big">{formatMoney(netCents)}</span>
        {change && <span className={`badge ${netCents > beforeCents ? "good" : ""}`}>{change}</span>}
      </p>
      <p className="muted small">
        {beforeCents ? formatMoney(beforeCents) : "Nothing"} by this time last year
      </p>
    </section>
  );
}

export function Periods(scope: Scope): ReactNode {
  return (
    <div className="periods">
      {Object.entries(periodsSoFar(scope.today)).map(([name, days]) => (
        <Period key={name} {...scope} name={name} days={days} />
      ))}
    </div>
  );
}

export async function ExpectedRecurring({
  org,
  mode,
  today,
  totals,
}: Scope & { totals: Total[] }): Promise<ReactNode> {
  const until = addMonths(today, 1);
  return (
    <Section title="Expected recurring giving">
      {totals.length > 0 && (
        <div>
          <p className="big">{formatMoney(await expectedCents(org.id, mode, today, until))}</p>
          <p className="muted small">
            is due by {formatDay(until)}. An average month brings{" "}
            {formatMoney(sumTotals("", totals).netCents)}:
          </p>
        </div>
      )}
      <BarChart
        heading="Frequency"
        totals={totals.map((total) => ({ ...total, label: capitalized(howOften(total.label)) }))}
        empty="Donors choose how often to give on your giving page."
      />
    </Section>
  );
}

async function Group({ org, mode, today, group }: Scope & { group: DonorGroup }): Promise<ReactNode> {
  return (
    <li>
      <a className="big" href={`/dashboard/donors?show=${group}`}>
        {(await countGroup(org.id, mode, group, today)).toLocaleString("en-US")} {group}
      </a>
      <p className="muted small">{DONOR_GROUPS[group]}</p>
    </li>
  );
}

export function DonorGroups(scope: Scope): ReactNode {
  return (
    <Section title="New and lapsed donors">
      <ul className="list">
        <Group {...scope} group="new" />
        <Group {...scope} group="lapsed" />
      </ul>
    </Section>
  );
}

export async function Goals({ org, mode }: Scope): Promise<ReactNode> {
  const funds = (await listFundPages(org.id)).filter(({ active, goalCents }) => active && goalCents);
  return (
    <Section title="Goals">
      {funds.length > 0 ? (
        <GoalList funds={funds} mode={mode} href="/dashboard/funds/" />
      ) : (
        <p className="empty">
          Raising money for something? Give its <a href="/dashboard/funds">fund</a> a goal.
        </p>
      )}
    </Section>
  );
}
