import type { ReactNode } from "react";
import type { Paged } from "@/lib/platform/paging";

/** On a phone's card, `lead` and `figure` share the first line, and `plain` goes without its heading. */
type Look = "lead" | "figure" | "number figure" | "number" | "nowrap" | "plain" | "plain nowrap";

export type Column<Row> = [heading: string, cell: (row: Row) => ReactNode, look?: Look];
export type Search = Record<string, string | undefined>;

interface Props<Row> {
  rows: Row[];
  columns: Column<Row>[];
  /** Says what to do next. */
  empty: ReactNode;
}

/** A table, which on a phone becomes a list of cards. A column headed "" holds buttons. */
export function Records<Row>({ rows, columns, empty }: Props<Row>): ReactNode {
  if (rows.length === 0) return <p className="empty">{empty}</p>;
  return (
    <table className="records">
      <thead>
        <tr>
          {columns.map(([heading, , className]) => (
            <th key={heading} scope="col" className={className}>
              {heading || <span className="unseen">Actions</span>}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.map((row, index) => (
          <tr key={typeof row === "object" && row && "id" in row ? String(row.id) : index}>
            {columns.map(([heading, cell, className]) => (
              <td key={heading} data-label={heading} className={className}>
                {cell(row)}
              </td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}

export function queryString(search: Search): string {
  return `?${new URLSearchParams(Object.entries(search).filter((entry): entry is [string, string] => Boolean(entry[1])))}`;
}

export function PagedRecords<Row>({
  page,
  search,
  ...table
}: Omit<Props<Row>, "rows"> & { page: Paged<Row> | { problem: string }; search: Search }): ReactNode {
  if ("problem" in page)
    return (
      <p className="notice bad" role="alert">
        {page.problem}
      </p>
    );
  return (
    <>
      <Records rows={page.items} {...table} />
      {(search.cursor ?? page.nextCursor) && (
        <nav className="row spread" aria-label="Pages">
          <span>
            {search.cursor && (
              <a className="button quiet compact" href={queryString({ ...search, cursor: undefined })}>
                Newest
              </a>
            )}
          </span>
          {page.nextCursor && (
            <a className="button quiet compact" href={queryString({ ...search, cursor: page.nextCursor })}>
              Older
            </a>
          )}
        </nav>
      )}
    </>
  );
}

/** A form whose answers live in the address. */
export function Filters({ submit, children }: { submit: string; children: ReactNode }): ReactNode {
  return (
    <form className="filters">
      {children}
      <button className="button quiet">{submit}</button>
    </form>
  );
}
