// What a treasurer can do with the money of a gift that was made online.
import { randomUUID } from "node:crypto";
import type { ReactNode } from "react";
import type { Viewer } from "@/app/_edge/session";
import { Section } from "@/components/dashboard/parts";
import type { FormInput } from "@/components/ui/action";
import { ActionButton } from "@/components/ui/action-button";
import { ActionForm } from "@/components/ui/action-form";
import { Field, NumberField, Select } from "@/components/ui/fields";
import { findConnection, type PaymentOrg } from "@/lib/connections/accounts/payment-org";
import { offers } from "@/lib/connections/catalogue/registry";
import type { GiftDetail } from "@/lib/giving/gifts/list-gifts";
import { paidWith } from "@/lib/giving/recurring/recurring-gift";
import { mayBeReturned } from "@/lib/giving/refunds/record-return";
import { refundableCents } from "@/lib/giving/refunds/refund-gift";
import { dayIn } from "@/lib/input/days";
import { formatDecimal, formatMoney } from "@/lib/input/money";
import { db } from "@/lib/platform/db";
import { captureAction, recordReturnAction, refundAction, releaseAction } from "../actions";

interface Props {
  gift: GiftDetail;
  values: FormInput;
}

const REASONS = [
  "R01 Insufficient funds",
  "R02 Account closed",
  "R03 No such account",
  "R04 Invalid account number",
  "R07 Authorization revoked",
  "R08 Payment stopped",
  "R09 Uncollected funds",
  "R10 Not authorized",
  "Another reason",
];

async function Decide({ gift, values }: Props): Promise<ReactNode> {
  if ((await db().hold.findUnique({ where: { donationId: gift.id } }))?.asked) return null;
  const whole = formatMoney(gift.amountCents);
  return (
    <Section
      title="Accept this gift?"
      intro="Capturing charges the card, once. Whatever you leave goes back to the donor."
    >
      <ActionForm action={captureAction} values={values} submit="Capture">
        <NumberField name="amount" label="Amount to capture" defaultValue={formatDecimal(gift.amountCents)} />
      </ActionForm>
      <div className="row spread divided">
        <p className="muted small">Or take none of it.</p>
        <ActionButton
          action={releaseAction}
          values={values}
          label="Release"
          confirm={{
            question: `Release the hold of ${whole}? Nothing is charged, and the donor is told. This can’t be undone.`,
            yes: "Yes, release it",
          }}
        />
      </div>
    </Section>
  );
}

function Refund({ gift, values, left }: Props & { left: number }): ReactNode {
  if (gift.status === "processing")
    return (
      <Section
        title="Made by mistake?"
        intro="A debit can be voided until it has gone to the bank. After that, it can be refunded once it has settled."
      >
        <div>
          <ActionButton
            action={refundAction}
            values={{ ...values, amount: formatDecimal(left) }}
            label="Void the debit"
            confirm={{
              question: `Void this debit of ${formatMoney(left)}? This can’t be undone.`,
              yes: "Yes, void it",
            }}
          />
        </div>
      </Section>
    );
  return (
    <Section
      title="Refund"
      intro={`Up to ${formatMoney(left)} can go back to the ${paidWith(gift)}. This can’t be undone.`}
    >
      <ActionForm key={left} action={refundAction} values={values} submit="Refund" variant="danger">
        <NumberField
          name="amount"
          label="Amount to refund"
          hint={`Type ${formatDecimal(left)} to refund all of it.`}
        />
      </ActionForm>
    </Section>
  );
}

function Return({ gift, values, today }: Props & { today: string }): ReactNode {
  const isDebit = gift.method === "bank";
  return (
    <div className="card">
      <div className="folds">
        <details>
          <summary>{isDebit ? "The bank returned it" : "It was charged back"}</summary>
          <ActionForm action={recordReturnAction} values={values} submit="Record the return" variant="danger">
            <p className="muted">
              For when your processor or bank tells you so. It leaves every total and statement, and the donor
              is told.{" "}
              {gift.recurringGiftId &&
                `Its recurring gift is stopped${isDebit ? ", unless it only lacked funds" : ""}. `}
              This can’t be undone.
            </p>
            {isDebit ? (
              <Select
                name="reason"
                label="Return code"
                options={[["", "Choose"], ...REASONS.map((each): [string, string] => [each, each])]}
              />
            ) : (
              <Field
                name="reason"
                label="Reason for the chargeback"
                hint="The donor is shown it."
                autoComplete="off"
              />
            )}
            <Field name="returnedOn" label="Day it was taken back" type="date" defaultValue={today} />
          </ActionForm>
        </details>
      </div>
    </div>
  );
}

export function GiftActions({
  member,
  gift,
  payments,
}: {
  member: Viewer;
  gift: GiftDetail;
  payments: PaymentOrg;
}): ReactNode {
  const connection = findConnection(payments, gift.connectionId);
  if (!connection) return null;
  const props = { gift, values: { ...member.scope, id: gift.id, formKey: randomUUID() } };
  const left =
    gift.transactionId && (gift.status !== "processing" || offers(connection, "voids"))
      ? refundableCents(gift)
      : 0;
  return (
    <>
      {gift.status === "held" && <Decide {...props} />}
      {left > 0 && <Refund {...props} left={left} />}
      {mayBeReturned(gift) && !offers(connection, "disputes") && (
        <Return {...props} today={dayIn(payments.timeZone)} />
      )}
    </>
  );
}
