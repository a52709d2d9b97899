import type { ReactNode } from "react";
import type { Params } from "@/app/_edge/page-props";
import { orNotFound, viewer } from "@/app/_edge/session";
import { Facts, PageHeading, Section } from "@/components/dashboard/parts";
import { Records, type Column } from "@/components/dashboard/records";
import { ActionForm } from "@/components/ui/action-form";
import { Field, NumberField } from "@/components/ui/fields";
import { StatusBadge } from "@/components/ui/status-badge";
import { may } from "@/lib/auth/members";
import { linesOf, type Line } from "@/lib/books/deposits/deposit-lines";
import { depositById, type DepositRow } from "@/lib/books/deposits/list-deposits";
import { describeMethodOrCheck } from "@/lib/giving/gifts/describe-gift";
import { giverOf } from "@/lib/giving/gifts/list-gifts";
import { formatDay } from "@/lib/input/days";
import { formatDecimal, formatMoney } from "@/lib/input/money";
import { db } from "@/lib/platform/db";
import { describeParts } from "@/lib/records/funds/parts";
import { correctDepositAction } from "../actions";

function describeLine({ gift, isReversal, isDispute, amountCents, transactionId }: Line): string {
  if (!gift) return `Transaction ${transactionId}`;
  const how = describeMethodOrCheck(gift);
  if (gift.status === "returned" && gift.connectionId) return `${how}, returned`;
  if (isDispute) return `${how}, ${amountCents > 0 ? "dispute won" : "disputed"}`;
  if (gift.status === "failed") return `${how}, voided`;
  if (gift.status === "returned") return `${how}, bounced`;
  return isReversal ? `Refund to ${how}` : how;
}

const COLUMNS: Column<Line>[] = [
  [
    "Donor",
    ({ gift }) => (gift ? <a href={`/dashboard/gifts/${gift.id}`}>{giverOf(gift)}</a> : "Not in the books"),
    "lead",
  ],
  ["Day given", ({ gift }) => gift && formatDay(gift.giftDate, "short"), "plain nowrap"],
  ["Given by", describeLine, "plain"],
  ["Fund", ({ shares }) => describeParts(shares), "plain"],
  ["Amount", ({ amountCents }) => formatMoney(amountCents), "number figure"],
];

function Correction({ id, orgId, kind, day, grossCents, feeCents }: DepositRow): ReactNode {
  return (
    <div className="folds">
      <details>
        <summary>The bank statement differs</summary>
        <ActionForm action={correctDepositAction} values={{ orgId: String(orgId), id }} submit="Save deposit">
          <Field name="date" label="Day at the bank" type="date" defaultValue={day} />
          <div className="pair">
            {kind === "count" && (
              <NumberField name="total" label="Total deposited" defaultValue={formatDecimal(grossCents)} />
            )}
            {feeCents >= 0 && (
              <NumberField name="fee" label="Fees taken out" defaultValue={formatDecimal(feeCents)} />
            )}
          </div>
          <Field name="reason" label="Reason" autoComplete="off" />
        </ActionForm>
      </details>
    </div>
  );
}

export default async function DepositPage({ params }: Params<"id">): Promise<ReactNode> {
  const member = await viewer();
  const deposit = await orNotFound(depositById(member.orgId, (await params).id));
  const { id, name, day, kind, mode, grossCents, feeCents, netCents, unmatchedCents, funds } = deposit;
  const mayAct = may(member, "finance");
  const hasSlip = mayAct && (await db().batch.findUnique({ where: { id } }));
  return (
    <>
      <PageHeading title={`${netCents < 0 ? "Withdrawal" : "Deposit"} of ${formatMoney(Math.abs(netCents))}`}>
        {hasSlip && (
          <a className="button quiet compact" href={`/dashboard/batches/${id}`}>
            Deposit slip
          </a>
        )}
        {mayAct && unmatchedCents > 0 && mode === "production" && kind !== "bounce" && (
          <a className="button compact" href={`/dashboard/gifts/new?deposit=${id}`}>
            Add a missed gift
          </a>
        )}
      </PageHeading>
      {unmatchedCents !== 0 && (
        <p className="notice warn">
          Its gifts add up to {formatMoney(Math.abs(unmatchedCents))} {unmatchedCents > 0 ? "less" : "more"}{" "}
          than its total.
        </p>
      )}
      <div className="columns">
        <Section title="Details" aside={mode === "sandbox" && <StatusBadge status="sandbox" />}>
          <Facts
            of={{
              From: name,
              Date: formatDay(day),
              "Before fees": feeCents !== 0 && formatMoney(grossCents),
              Fees: feeCents !== 0 && formatMoney(feeCents),
              "At the bank": formatMoney(netCents),
            }}
          />
          {mayAct && <Correction {...deposit} />}
        </Section>
        <Section title="By fund">
          <ul className="list">
            {[...funds, { fundName: "Not matched to a gift", amountCents: unmatchedCents }]
              .filter(({ amountCents }) => amountCents !== 0)
              .map(({ fundName, amountCents }) => (
                <li key={fundName} className="row spread unbroken">
                  {fundName} <strong className="number">{formatMoney(amountCents)}</strong>
                </li>
              ))}
          </ul>
        </Section>
      </div>
      <Section title="Its gifts" look="listing">
        <Records
          rows={await linesOf(deposit)}
          columns={COLUMNS}
          empty="The gateway lists no transaction in it."
        />
      </Section>
    </>
  );
}
