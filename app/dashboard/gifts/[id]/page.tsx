import type { ReactNode } from "react";
import type { Params } from "@/app/_edge/page-props";
import { orNotFound, viewer } from "@/app/_edge/session";
import { OutdatedNotice } from "@/app/dashboard/outdated-notice";
import { AutoRefresh } from "@/components/ui/auto-refresh";
import { Authorizations } from "@/components/dashboard/authorizations";
import { DonorName } from "@/components/dashboard/columns";
import { History } from "@/components/dashboard/history";
import { Facts, PageHeading, Section } from "@/components/dashboard/parts";
import { ActionButton } from "@/components/ui/action-button";
import { StatusBadge } from "@/components/ui/status-badge";
import { may } from "@/lib/auth/members";
import { depositsOf } from "@/lib/books/deposits/deposit-lines";
import { describeBenefit, notDeductibleCents } from "@/lib/books/statements/deductible";
import { paymentOrg, telltaleName } from "@/lib/connections/accounts/payment-org";
import { describeMethod, isInKind, publicStatus } from "@/lib/giving/gifts/describe-gift";
import { giftById, giftRow, type GiftDetail, type GiftRow } from "@/lib/giving/gifts/list-gifts";
import { authorizationsOf } from "@/lib/giving/instruments/authorizations";
import { UNSETTLED } from "@/lib/giving/refunds/settle-refund";
import { formatDay, formatMoment } from "@/lib/input/days";
import { formatMoney } from "@/lib/input/money";
import { fullName } from "@/lib/input/text";
import { db } from "@/lib/platform/db";
import { historyOf } from "@/lib/records/history/record-event";
import { resendReceiptAction } from "../actions";
import { Corrections } from "./corrections";
import { GiftActions } from "./gift-actions";
import { Money } from "./money";

function describeShares({ allocations, fundName }: GiftRow): string {
  const lines = allocations.map(
    (part) =>
      `${part.fundName}: ${formatMoney(part.amountCents)}${part.refundedCents > 0 ? `, less ${formatMoney(part.refundedCents)} refunded` : ""}`,
  );
  return lines.length > 1 ? lines.join("\n") : fundName;
}

function describeDispute({ dispute, disputedCents, netCents, counts }: GiftDetail): string {
  const stands = counts ? `this gift counts as ${formatMoney(netCents)}` : "this gift counts in no total";
  if (dispute === "lost") return `The dispute was lost, so ${stands}.`;
  if (dispute === "prevented") return `The donor was refunded to prevent a dispute, so ${stands}.`;
  return `The donor’s bank has taken back ${formatMoney(disputedCents)}, so ${stands}. That comes back if the dispute is won.`;
}

export default async function GiftPage({ params }: Params<"id">): Promise<ReactNode> {
  const member = await viewer();
  const { org, scope } = member;
  const gift = await orNotFound(giftById(org.id, (await params).id));
  const [row, deposits] = await Promise.all([giftRow(org.id, gift.id), depositsOf(org.id, gift.id)]);
  const excluded = notDeductibleCents([row]);
  const values = { ...scope, id: gift.id };
  const stands = gift.counts;
  const mayAct = may(member, "finance") && stands;
  const refundIsOpen = gift.refunds.some(({ status }) => UNSETTLED.includes(status));
  const pendingRefunds = gift.refunds.filter(({ status }) => status === "accepted");
  const payments = await paymentOrg(org.id);
  const hold = await db().hold.findUnique({ where: { donationId: gift.id } });
  const isEnding = gift.status === "held" && hold?.asked;
  return (
    <>
      <PageHeading title={`Gift of ${isInKind(gift) ? gift.method : formatMoney(gift.amountCents)}`}>
        {stands && (
          <a className="button quiet compact" href={`/dashboard/gifts/${gift.id}/receipt?orgId=${org.id}`}>
            Download receipt
          </a>
        )}
        {mayAct && gift.donor?.email && (
          <ActionButton action={resendReceiptAction} values={values} label="Resend receipt" />
        )}
      </PageHeading>
      {(refundIsOpen || isEnding || publicStatus(gift) === "confirming") && <AutoRefresh />}
      {refundIsOpen && <p className="notice warn">A refund is being confirmed with the gateway.</p>}
      {gift.status === "awaiting" && (
        <p className="notice">
          The donor is at the payment page. If they don’t pay within an hour, the gift ends as abandoned.
        </p>
      )}
      {gift.status === "processing" && (
        <p className="notice">
          This bank debit takes a few days. It counts, and its receipt goes out, once it has settled.
        </p>
      )}
      {gift.status === "held" && hold && (
        <p className="notice warn">
          {isEnding
            ? `Its ${hold.asked} is being confirmed with the gateway.`
            : `The card is authorized, and not charged. The hold lapses on ${formatMoment(hold.lapsesAt, org.timeZone)}.`}
        </p>
      )}
      {gift.status === "disputed" && <p className="notice bad">{describeDispute(gift)}</p>}
      {pendingRefunds.map(({ id, amountCents, message }) => (
        <p key={id} className="notice warn">
          A refund of {formatMoney(amountCents)} is pending: the provider has not paid it yet. {message}
        </p>
      ))}
      {gift.donorId && <OutdatedNotice orgId={org.id} donorId={gift.donorId} />}
      <div className="columns">
        <div className="stack">
          <Section title="Details">
            <Facts
              of={{
                Status: (
                  <>
                    <StatusBadge status={publicStatus(gift)} />{" "}
                    {gift.mode === "sandbox" && <StatusBadge status="sandbox" />}
                  </>
                ),
                Donor: <DonorName donor={gift.donor ?? { ...gift, id: null }} />,
                "Name as typed": gift.donor && fullName(gift) !== fullName(gift.donor) && fullName(gift),
                Date: formatDay(gift.giftDate),
                "What was given": gift.description,
                "Estimated value": isInKind(gift) && gift.amountCents > 0 && formatMoney(gift.amountCents),
                Fund: describeShares(row),
                "Received in return": describeBenefit(row),
                "Not deductible": excluded > 0 && formatMoney(excluded),
                "First held": hold && hold.amountCents !== gift.amountCents && formatMoney(hold.amountCents),
                "Fee covered": gift.feeCents > 0 && formatMoney(gift.feeCents),
                Refunded: gift.refundedCents > 0 && formatMoney(gift.refundedCents),
                "Given by": describeMethod(gift),
                Connection: telltaleName(payments, gift.connectionId),
                Reference: gift.reference,
                "Part of": gift.recurringGiftId && (
                  <a href={`/dashboard/recurring/${gift.recurringGiftId}`}>A recurring gift</a>
                ),
                "For the renewal of": gift.period && gift.period !== gift.giftDate && formatDay(gift.period),
                Deposit:
                  deposits.length > 0 &&
                  deposits.map(({ id, name, day }) => (
                    <p key={id}>
                      <a href={`/dashboard/deposits/${id}`}>
                        {name}, {formatDay(day, "short")}
                      </a>
                    </p>
                  )),
                [!gift.connectionId ? "Remark" : gift.status === "returned" ? "Reason" : "Processor message"]:
                  gift.processorMessage,
                "Transaction ID": gift.transactionId,
                "Invoice number": gift.invoiceNumber,
                Note: gift.note,
              }}
            />
          </Section>
          {!isInKind(gift) && <Money orgId={org.id} gift={row} />}
        </div>
        <div className="stack">
          {may(member, "finance") && <GiftActions member={member} gift={gift} payments={payments} />}
          {may(member, "finance") && (stands || gift.status === "refunded") && (
            <Corrections member={member} gift={row} />
          )}
          <Authorizations
            kept={await authorizationsOf(org.id, { donationId: gift.id })}
            timeZone={org.timeZone}
          />
          <History events={await historyOf({ orgId: org.id, donationId: gift.id })} timeZone={org.timeZone} />
        </div>
      </div>
    </>
  );
}
