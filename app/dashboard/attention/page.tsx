import type { ReactNode } from "react";
import { viewer } from "@/app/_edge/session";
import { AutoRefresh } from "@/components/ui/auto-refresh";
import { PageHeading, Section } from "@/components/dashboard/parts";
import { ActionButton } from "@/components/ui/action-button";
import { ActionForm } from "@/components/ui/action-form";
import { Field, Select, TextArea } from "@/components/ui/fields";
import { may, type Need } from "@/lib/auth/members";
import { isAdoptable } from "@/lib/books/reconcile/adopt-charge";
import { isComparing } from "@/lib/books/reconcile/poll";
import { FINDINGS } from "@/lib/books/reconcile/settle-by-hand";
import { providerNames } from "@/lib/connections/accounts/provider-names";
import { formatMoment } from "@/lib/input/days";
import { db, type AttentionItem } from "@/lib/platform/db";
import { describeKind, type AttentionKind } from "@/lib/records/attention/kinds";
import { listFunds } from "@/lib/records/funds/funds";
import { serverProblems } from "../server-notices";
import { compareNowAction, settleAction } from "./actions";
import { AdoptForm } from "./adopt-form";

/** Where the item is dealt with, and who may go there. */
function linkFor({
  kind,
  subject,
  donationId,
  recurringGiftId,
}: AttentionItem): [path: string, words: string, Need] | undefined {
  if (donationId) return [`/gifts/${donationId}`, "Open the gift", "viewer"];
  if (recurringGiftId) return [`/recurring/${recurringGiftId}`, "Open the gift", "viewer"];
  if (/^(mail|texts)_/.test(kind)) return ["/messages?show=unsent", "Open the Messages page", "finance"];
  const links: Partial<Record<AttentionKind, [string, string, Need]>> = {
    credentials_missing: [`/settings/connections/${subject}`, "Enter its credentials", "owner"],
    deposit_unmatched: [`/deposits/${subject.split(" ")[0]}`, "Open the deposit", "viewer"],
    not_deposited: [
      `/gifts?from=${subject.slice(-10)}&to=${subject.slice(-10)}`,
      "See that day’s gifts",
      "viewer",
    ],
    payout_failed: ["/deposits", "Open the deposits", "viewer"],
    batch_open: [`/batches/${subject}`, "Open the batch", "counter"],
    statements_changed: [`/statements?year=${subject}`, "Open the statements", "viewer"],
  };
  return links[kind as AttentionKind];
}

function SettleForm({ item }: { item: AttentionItem }): ReactNode {
  const findings = FINDINGS[item.kind as AttentionKind];
  return (
    <details className="form-width">
      <summary>Settle by hand</summary>
      <ActionForm action={settleAction} values={{ orgId: String(item.orgId), id: item.id }} submit="Settle">
        {findings && (
          <Select
            name="finding"
            label="What did you find?"
            options={[["", "Choose"], ...Object.entries(findings)]}
          />
        )}
        {["unknown_gift", "renewal_held"].includes(item.kind) && (
          <Field
            name="transactionId"
            label="Transaction ID (optional)"
            hint="If it was charged. A refund from here needs it."
          />
        )}
        <TextArea name="note" label="Note" rows={2} />
      </ActionForm>
    </details>
  );
}

export default async function AttentionPage(): Promise<ReactNode> {
  const member = await viewer();
  const { orgId, org } = member;
  const [open, settled, status, problems] = await Promise.all([
    db().attentionItem.findMany({
      where: { orgId, settledAt: null },
      orderBy: { createdAt: "asc" },
      take: 100,
    }),
    db().attentionItem.findMany({
      where: { orgId, settledAt: { not: null } },
      orderBy: { settledAt: "desc" },
      take: 10,
    }),
    db().connection.findFirst({ where: { orgId, isMain: true } }),
    serverProblems(orgId),
  ]);
  const providerOf = await providerNames(org, open);
  const funds = open.some(isAdoptable) ? await listFunds(orgId) : [];
  const mayAct = may(member, "finance");
  return (
    <>
      <PageHeading title="Needs attention">
        {mayAct && org.paymentGateway && (
          <ActionButton action={compareNowAction} values={member.scope} label="Compare now" variant="quiet" />
        )}
      </PageHeading>
      <p className="muted">
        Each day the books are compared with your payment provider’s report.{" "}
        {status?.comparedAt
          ? `The last time was ${formatMoment(status.comparedAt, org.timeZone)}.`
          : "That has not happened yet."}
      </p>
      {(await isComparing(orgId)) && (
        <div className="card stack snug">
          <p role="status">Comparing the books. This page will show what is found.</p>
          <progress aria-label="Comparing" />
          <AutoRefresh />
        </div>
      )}
      {open.length === 0 && (
        <p className="card empty">
          {problems.length === 0
            ? "Nothing needs your attention."
            : "There is nothing here but the server’s problem above."}
        </p>
      )}
      {open.map((item) => {
        const { title, advice } = describeKind(item.kind, providerOf(item));
        const [href, words, role] = linkFor(item) ?? [];
        return (
          <Section key={item.id} title={title} intro={`Since ${formatMoment(item.createdAt, org.timeZone)}`}>
            <p>
              {item.summary} {role && may(member, role) && <a href={`/dashboard${href}`}>{words}</a>}
            </p>
            <p className="notice">
              <strong>What to do:</strong> {advice}
            </p>
            {mayAct && isAdoptable(item) && <AdoptForm item={item} funds={funds} />}
            {mayAct && <SettleForm item={item} />}
          </Section>
        );
      })}
      {settled.length > 0 && (
        <Section title="Recently settled">
          <ul className="list">
            {settled.map(({ id, summary, note, settledBy }) => (
              <li key={id}>
                <p>{summary}</p>
                <p className="muted small lines">
                  {settledBy}: {note}
                </p>
              </li>
            ))}
          </ul>
        </Section>
      )}
    </>
  );
}
