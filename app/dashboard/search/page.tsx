import type { ReactNode } from "react";
import { orProblem, readSearch, type SearchParams } from "@/app/_edge/page-props";
import { viewer } from "@/app/_edge/session";
import { DONOR_COLUMNS, GIFT_COLUMNS, RECURRING_COLUMNS } from "@/components/dashboard/columns";
import { PageHeading, Section } from "@/components/dashboard/parts";
import { queryString, Records, type Column } from "@/components/dashboard/records";
import { listGifts } from "@/lib/giving/gifts/list-gifts";
import { listRecurringGifts } from "@/lib/giving/recurring/list-recurring-gifts";
import type { Mode } from "@/lib/platform/db";
import type { Paged } from "@/lib/platform/paging";
import { listDonors } from "@/lib/records/donors/list-donors";
import { parseSearch } from "@/lib/records/donors/search";

const SHOWN = { limit: 8 };
const TIP = "Try a name, email, phone number, amount, check number, or the last four digits of a card.";

interface Props<Row> {
  title: string;
  found: Paged<Row>;
  columns: Column<Row>[];
  /** The list that shows all of them, where there is one. */
  all: string | false;
}

function Found<Row>({ title, found, columns, all }: Props<Row>): ReactNode {
  if (found.items.length === 0) return null;
  return (
    <Section title={title} look="listing">
      <Records rows={found.items} columns={columns} empty="" />
      {found.nextCursor && (
        <p>{all ? <a href={all}>See all that match</a> : "These are the latest that match."}</p>
      )}
    </Section>
  );
}

/** Test and live gifts are both searched, and kept apart: a check is live even in sandbox mode. */
async function search(
  orgId: number,
  modes: [Mode, ...Mode[]],
  typed: string | undefined,
): Promise<ReactNode[]> {
  const [q, [mode]] = [parseSearch(typed), modes];
  if (!q) return [];
  const [donors, recurring, ...gifts] = await Promise.all([
    listDonors(orgId, { q, mode }, SHOWN),
    listRecurringGifts(orgId, { q, mode }, SHOWN),
    ...modes.map((each) => listGifts(orgId, { q, mode: each }, SHOWN)),
  ]);
  if ([donors, recurring, ...gifts].every(({ items }) => items.length === 0)) return [];
  const all = (list: string): string => `/dashboard/${list}${queryString({ q })}`;
  const named = (what: string, of = mode): string =>
    modes.length > 1 ? `${of === "sandbox" ? "Test" : "Live"} ${what.toLowerCase()}` : what;
  return [
    <Found
      key="donors"
      title="Donors"
      found={donors}
      columns={DONOR_COLUMNS.slice(0, modes.length > 1 ? 2 : undefined)}
      all={all("donors")}
    />,
    ...gifts.map((found, place) => (
      <Found
        key={place}
        title={named("Gifts", modes[place])}
        found={found}
        columns={GIFT_COLUMNS}
        all={place === 0 && all("gifts")}
      />
    )),
    <Found
      key="recurring"
      title={named("Recurring gifts")}
      found={recurring}
      columns={RECURRING_COLUMNS}
      all={all("recurring")}
    />,
  ];
}

export default async function SearchPage(props: SearchParams): Promise<ReactNode> {
  const { orgId, mode, inSandbox } = await viewer();
  const { q } = await readSearch(props);
  const other = mode === "sandbox" ? "production" : "sandbox";
  const results = await orProblem(() => search(orgId, inSandbox ? [mode, other] : [mode], q));
  return (
    <>
      <PageHeading title="Search" />
      {"problem" in results ? (
        <p className="notice bad" role="alert">
          {results.problem}
        </p>
      ) : results.length > 0 ? (
        results
      ) : (
        <p className="card empty">
          {q?.trim() && "Nothing matches. "}
          {TIP}
        </p>
      )}
    </>
  );
}
