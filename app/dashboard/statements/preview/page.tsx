import type { ReactNode } from "react";
import { readSearch, type SearchParams } from "@/app/_edge/page-props";
import { orNotFound, viewer } from "@/app/_edge/session";
import { PageHeading } from "@/components/dashboard/parts";
import { SheetTable } from "@/components/dashboard/sheet-table";
import { statementYear } from "@/components/dashboard/year-links";
import { ActionButton } from "@/components/ui/action-button";
import { may } from "@/lib/auth/members";
import type { Acknowledgment } from "@/lib/books/statements/acknowledgment";
import { listAddressees } from "@/lib/books/statements/addressees";
import { dispatchOf, isOwed, type Dispatch } from "@/lib/books/statements/send-statements";
import { statementFor } from "@/lib/books/statements/statements";
import { dayIn, formatDay } from "@/lib/input/days";
import { markPostedAction, sendStatementsAction } from "../actions";

const NEWS: Record<Dispatch, (day: string) => string> = {
  none: () => "This has not gone out yet.",
  on_paper: (day) => `A statement went out on paper on ${day}.`,
  emailed: (day) => `A statement went out by email on ${day}.`,
  waiting: (day) => `Its email is waiting to be sent, since ${day}.`,
  failed: () => "Its email did not get through. The Messages page says why.",
};

function Sheet({ org, to, title, lines, totals, wording }: Acknowledgment): ReactNode {
  return (
    <section className="card stack sheet">
      <p className="lines muted">
        <strong>{org.name}</strong>
        {["", org.mailingAddress, org.ein && `EIN ${org.ein}`]
          .filter((line, place) => line || place === 0)
          .join("\n")}
      </p>
      <p className="lines">{[to.name, ...to.address].join("\n")}</p>
      <h2>{title}</h2>
      <SheetTable
        headings={["Date", "Fund", "Given by", "Amount"]}
        rows={lines.map(({ date, fund, method, amount, notes }) => [
          date,
          <>
            {fund}
            {notes.map((note) => (
              <small key={note}>{note}</small>
            ))}
          </>,
          method,
          amount,
        ])}
        totals={totals}
      />
      {wording.map((sentence) => (
        <p key={sentence} className="small">
          {sentence}
        </p>
      ))}
    </section>
  );
}

export default async function PreviewPage(props: SearchParams): Promise<ReactNode> {
  const member = await viewer();
  const { org } = member;
  const search = await readSearch(props);
  const year = statementYear(search.year, dayIn(org.timeZone));
  const donorId = search.donorId || (await listAddressees(org.id, year))[0]?.id;
  const statement = donorId ? await orNotFound(statementFor(org, donorId, year)) : undefined;
  const back = (
    <a className="button quiet compact" href={`/dashboard/statements?year=${year}`}>
      All statements
    </a>
  );
  if (!statement?.addressee)
    return (
      <>
        <PageHeading title="Statement preview">{back}</PageHeading>
        <p className="card empty">
          {statement ? `${statement.to.name} has no live gift` : "There is no live gift"} in {year}, so there
          is no statement.
        </p>
      </>
    );

  const { id, email, changed, sentAt, onPaper } = statement.addressee;
  const values = { ...member.scope, year: String(year), donorId: id };
  const [dispatch = "none"] = await dispatchOf(year, [statement.addressee]);
  const isDue = may(member, "finance") && isOwed(statement.addressee, dispatch);
  return (
    <>
      <PageHeading title="Statement preview">
        {back}
        <a
          className="button quiet compact"
          href={`/dashboard/donors/${id}/statements/${year}?orgId=${org.id}`}
        >
          Download PDF
        </a>
      </PageHeading>
      <div className={`notice row spread ${changed || dispatch === "failed" ? "warn" : ""}`}>
        <p>
          {NEWS[dispatch](sentAt ? formatDay(dayIn(org.timeZone, sentAt)) : "")}{" "}
          {changed && "Its gifts have changed since, and this is the corrected one."}
        </p>
        <div className="row">
          {email && may(member, "finance") && (isDue || onPaper) && (
            <ActionButton
              action={sendStatementsAction}
              values={{ ...values, corrected: changed ? "yes" : "" }}
              label="Email it"
              variant="compact"
            />
          )}
          {isDue && (
            <ActionButton
              action={markPostedAction}
              values={{ ...values, group: "all" }}
              label="Mark as sent on paper"
            />
          )}
        </div>
      </div>
      <Sheet {...statement} />
    </>
  );
}
