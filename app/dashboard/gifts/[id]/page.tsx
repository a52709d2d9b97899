import { randomUUID } from "node:crypto";
import type { ReactNode } from "react";
import type { Params } from "@/app/_edge/page-props";
import { orNotFound, viewer } from "@/app/_edge/session";
import { AutoRefresh } from "@/components/dashboard/auto-refresh";
import { DonorName } from "@/components/dashboard/columns";
import { History } from "@/components/dashboard/history";
import { Facts, PageHeading, Section } from "@/components/dashboard/parts";
import { ActionButton } from "@/components/ui/action-button";
import { ActionForm } from "@/components/ui/action-form";
import { NumberField } from "@/components/ui/fields";
import { StatusBadge } from "@/components/ui/status-badge";
import { may } from "@/lib/auth/members";
import { paymentOrg, telltaleName } from "@/lib/connections/accounts/payment-org";
import { describeMethod, giftById, publicStatus } from "@/lib/giving/gifts/list-gifts";
import { refundableCents } from "@/lib/giving/refunds/refund-gift";
import { UNSETTLED } from "@/lib/giving/refunds/settle-refund";
import { formatDay } from "@/lib/input/days";
import { formatDecimal, formatMoney } from "@/lib/input/money";
import { fullName } from "@/lib/input/text";
import { historyOf } from "@/lib/records/history/record-event";
import { refundAction, resendReceiptAction, withdrawGiftAction } from "../actions";

export default async function GiftPage({ params }: Params<"id">): Promise<ReactNode> {
  const member = await viewer();
  const { org, scope } = member;
  const gift = await orNotFound(giftById(org.id, (await params).id));
  const values = { ...scope, id: gift.id };
  const stands = gift.status === "succeeded";
  const mayAct = may(member, "finance") && stands;
  const refundIsOpen = gift.refunds.some(({ status }) => UNSETTLED.includes(status));
  const left = refundableCents(gift);
  return (
    <>
      <PageHeading title={`Gift of ${formatMoney(gift.amountCents)}`}>
        {stands && (
          <a className="button quiet compact" href={`/dashboard/gifts/${gift.id}/receipt?orgId=${org.id}`}>
            Download receipt
          </a>
        )}
        {mayAct && gift.donor?.email && (
          <ActionButton action={resendReceiptAction} values={values} label="Resend receipt" />
        )}
        {mayAct && gift.merchantKey === null && (
          <ActionButton
            action={withdrawGiftAction}
            values={values}
            label="Withdraw"
            confirm={{
              question:
                "Take this gift out of every total and statement? Use this for a mistake or a bounced check.",
              yes: "Yes, withdraw it",
            }}
          />
        )}
      </PageHeading>
      {(refundIsOpen || publicStatus(gift) === "confirming") && <AutoRefresh />}
      {refundIsOpen && <p className="notice warn">A refund is being confirmed with the gateway.</p>}
      <div className="columns">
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
              Fund: gift.fund.name,
              "Fee covered": gift.feeCents > 0 && formatMoney(gift.feeCents),
              Refunded: gift.refundedCents > 0 && formatMoney(gift.refundedCents),
              "Given by": describeMethod(gift),
              Connection: telltaleName(await paymentOrg(org.id), gift.connectionId),
              Reference: gift.reference,
              "Part of": gift.recurringGiftId && (
                <a href={`/dashboard/recurring/${gift.recurringGiftId}`}>A recurring gift</a>
              ),
              "Processor message": gift.processorMessage,
              "Transaction ID": gift.transactionId,
              "Invoice number": gift.invoiceNumber,
              Note: gift.note,
            }}
          />
        </Section>
        <div className="stack">
          {mayAct && gift.transactionId && left > 0 && (
            <Section
              title="Refund"
              intro={`Up to ${formatMoney(left)} can go back to the card. This can’t be undone.`}
            >
              <ActionForm
                key={left}
                action={refundAction}
                values={{ ...values, formKey: randomUUID() }}
                submit="Refund"
                variant="danger"
              >
                <NumberField
                  name="amount"
                  label="Amount to refund"
                  hint={`Type ${formatDecimal(left)} to refund all of it.`}
                />
              </ActionForm>
            </Section>
          )}
          <History events={await historyOf({ orgId: org.id, donationId: gift.id })} timeZone={org.timeZone} />
        </div>
      </div>
    </>
  );
}
