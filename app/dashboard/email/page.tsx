import type { ReactNode } from "react";
import { orProblem, readSearch, type SearchParams } from "@/app/_edge/page-props";
import { viewer } from "@/app/_edge/session";
import { PageHeading, Section } from "@/components/dashboard/parts";
import { PagedRecords } from "@/components/dashboard/records";
import { ActionButton } from "@/components/ui/action-button";
import { StatusBadge } from "@/components/ui/status-badge";
import { formatMoment } from "@/lib/input/days";
import { hasMailServer, NO_SERVER } from "@/lib/messages/mail/deliver";
import { listMessages } from "@/lib/messages/outbox/messages";
import type { Message } from "@/lib/platform/db";
import { sendAgainAction, sendTestEmailAction } from "./actions";

const BADGES = { queued: "waiting", sent: "sent", failed: "refused", dropped: "dropped" };

function State({ status, reason }: Message): ReactNode {
  return (
    <>
      <StatusBadge status={BADGES[status]} />
      {reason && reason !== NO_SERVER && <small>{reason}</small>}
    </>
  );
}

export default async function EmailPage(props: SearchParams): Promise<ReactNode> {
  const { org, scope } = await viewer("finance");
  const search = await readSearch(props);
  const unsentOnly = search.show === "unsent";
  const canSend = hasMailServer();
  return (
    <>
      <PageHeading title="Email">
        <ActionButton action={sendTestEmailAction} values={scope} label="Send a test email" variant="quiet" />
      </PageHeading>
      {!canSend && (
        <p className="notice warn">
          <strong>No mail server is set.</strong> Receipts and other emails are kept, and go out by themselves
          once whoever runs Almoner sets <code>SMTP_URL</code> or <code>MAIL_URL</code>.
        </p>
      )}
      <Section
        title={unsentOnly ? "Not sent" : "All email"}
        look="listing"
        intro="“Sent” means that the mail server accepted it."
      >
        <p>
          <a href={unsentOnly ? "?" : "?show=unsent"}>
            {unsentOnly ? "Show all email" : "Show only what was not sent"}
          </a>
        </p>
        <PagedRecords
          page={await orProblem(() => listMessages(org.id, unsentOnly, { cursor: search.cursor }))}
          search={search}
          empty={
            unsentOnly
              ? "Everything has been sent."
              : "Receipts and other emails will be listed here. Send a test email to try it."
          }
          columns={[
            ["When", ({ createdAt }) => formatMoment(createdAt, org.timeZone), "plain nowrap"],
            [
              "Email",
              ({ subject, recipient }) => (
                <>
                  {subject}
                  <small>{recipient}</small>
                </>
              ),
              "lead",
            ],
            ["Status", State, "plain"],
            [
              "",
              ({ id, status }) =>
                canSend &&
                (status === "failed" || status === "queued") && (
                  <ActionButton action={sendAgainAction} values={{ ...scope, id }} label="Send again" />
                ),
            ],
          ]}
        />
      </Section>
    </>
  );
}
