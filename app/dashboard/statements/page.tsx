import type { ReactNode } from "react";
import { readSearch, type SearchParams } from "@/app/_edge/page-props";
import { viewer } from "@/app/_edge/session";
import { AutoRefresh } from "@/components/dashboard/auto-refresh";
import { PageHeading, Section } from "@/components/dashboard/parts";
import { Records } from "@/components/dashboard/records";
import { chosenYear, YearLinks } from "@/components/dashboard/year-links";
import { ActionButton } from "@/components/ui/action-button";
import { may } from "@/lib/auth/members";
import { dayIn } from "@/lib/input/days";
import { fullName, plural } from "@/lib/input/text";
import { statementProgress } from "@/lib/books/statements/send-statements";
import { sendStatementsAction } from "./actions";

export default async function StatementsPage(props: SearchParams): Promise<ReactNode> {
  const member = await viewer();
  const { org } = member;
  const today = dayIn(org.timeZone);
  const thisYear = Number(today.slice(0, 4));
  // Early in a year, it is the last one's statements that are due.
  const year = chosenYear((await readSearch(props)).year, today.slice(5) < "05" ? thisYear - 1 : thisYear);
  const { donors, queued, sent, unsent, withoutEmail } = await statementProgress(org.id, year);
  const question = `Email ${year} statements now?${year >= thisYear ? " The year isn’t over, and nobody is sent a second one for it." : ""}`;
  return (
    <>
      <PageHeading title={`Statements for ${year}`}>
        <YearLinks year={year} first={1970} last={thisYear} />
      </PageHeading>
      {!org.ein && (
        <p className="notice warn">Your EIN is not on statements yet. An owner can add it in Settings.</p>
      )}
      <div className="columns">
        <Section
          title="By email"
          intro={`${plural(donors, "donor")} gave in ${year}. Test gifts are never on a statement, and nobody is mailed twice.`}
        >
          {queued > 0 && (
            <div className="stack tight">
              <progress aria-label="Statements sent" value={sent} max={queued} />
              <p role="status">
                {sent} of {queued} sent.
                {unsent > 0 && ` ${unsent} could not be sent; the Email page says why.`}
              </p>
              {sent + unsent < queued && <AutoRefresh />}
            </div>
          )}
          {donors === 0 && (
            <p className="empty">
              Statements appear once there are live gifts in this year. You can record or import them.
            </p>
          )}
          {may(member, "finance") && donors > 0 && (
            <div>
              <ActionButton
                action={sendStatementsAction}
                values={{ ...member.scope, year: String(year) }}
                label="Send all statements"
                variant=""
                confirm={{ question, yes: "Yes, send them" }}
              />
            </div>
          )}
        </Section>
        <Section title="On paper" intro="These donors have no email address.">
          <Records
            rows={withoutEmail}
            empty="There is nothing to print."
            columns={[
              ["Donor", fullName, "plain"],
              [
                "",
                ({ id }) => (
                  <a href={`/dashboard/donors/${id}/statements/${year}?orgId=${org.id}`}>Download</a>
                ),
              ],
            ]}
          />
        </Section>
      </div>
    </>
  );
}
