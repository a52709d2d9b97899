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
import { depositById, unexplainedCents, type DepositRow } from "@/lib/books/deposits/list-deposits";
import { describeMethodOrCheck } from "@/lib/giving/gifts/describe-gift";
import { giverOf } from "@/lib/giving/gifts/list-gifts";
import { formatDay } from "@/lib/input/days";
import { formatDecimal, formatMoney } from "@/lib/input/money";
import { db } from "@/lib/platform/db";
import { describeParts } from "@/lib/records/funds/parts";
import { correctDepositAction } from "../actions";

const WITHOUT_GIFT: Partial<Record<Line["kind"], string>> = {
  reserve: "Minimum balance",
  payout_failure: "A failed payout, paid again",
};

function describeLine({ gift, kind, amountCents, transactionId }: Line): string {
  if (!gift) return `Transaction ${transactionId}`;
  const how = describeMethodOrCheck(gift);
  if (kind === "refund") return `Refund to ${how}`;
  if (kind === "refund_failure") return `Refund to ${how}, come back`;
  if (gift.status === "returned" && gift.connectionId) return `${how}, returned`;
  if (kind === "dispute") return `${how}, ${amountCents > 0 ? "dispute won" : "disputed"}`;
  if (gift.status === "failed") return `${how}, voided`;
  if (gift.status === "returned") return `${how}, bounced`;
  return how;
}

const COLUMNS: Column<Line>[] = [
  [
    "Donor",
    ({ gift, kind }) =>
      gift ? (
        <a href={`/dashboard/gifts/${gift.id}`}>{giverOf(gift)}</a>
      ) : (
        (WITHOUT_GIFT[kind] ?? "Not in the books")
      ),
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
  const { id, name, day, kind, mode, grossCents, feeCents, heldCents, netCents, lostCents, funds } = deposit;
  const unmatchedCents = unexplainedCents(deposit);
  const isFailedPayout = kind === "bounce" && heldCents !== 0;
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
      {isFailedPayout && (
        <p className="notice">
          This cancels a payout that never reached the bank. Its money comes with a later one.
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
              [heldCents > 0 ? "Kept by the provider" : "Released by the provider"]:
                heldCents !== 0 && formatMoney(Math.abs(heldCents)),
              "At the bank": formatMoney(netCents),
            }}
          />
          {mayAct && <Correction {...deposit} />}
        </Section>
        {!isFailedPayout && (
          <Section title="By fund">
            <ul className="list">
              {[
                ...funds,
                { fundName: "Paid back twice", amountCents: lostCents },
                { fundName: "Not matched to a gift", amountCents: unmatchedCents },
              ]
                .filter(({ amountCents }) => amountCents !== 0)
                .map(({ fundName, amountCents }) => (
                  <li key={fundName} className="row spread unbroken">
                    {fundName} <strong className="number">{formatMoney(amountCents)}</strong>
                  </li>
                ))}
            </ul>
          </Section>
        )}
      </div>
      {!isFailedPayout && (
        <Section title="Its gifts" look="listing">
          <Records
            rows={await linesOf(deposit)}
            columns={COLUMNS}
            empty="The gateway lists no transaction in it."
          />
        </Section>
      )}
    </>
  );
}
