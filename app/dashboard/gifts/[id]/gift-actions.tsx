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
import { refundableByFund } from "@/lib/giving/refunds/check-named-funds";
import { mayBeReturned } from "@/lib/giving/refunds/record-return";
import { refundableCents } from "@/lib/giving/refunds/refund-gift";
import { dayIn } from "@/lib/input/days";
import { formatDecimal, formatMoney } from "@/lib/input/money";
import { isReportedReturned } from "@/lib/ledger/provider-transactions";
import { db } from "@/lib/platform/db";
import { listFunds } from "@/lib/records/funds/funds";
import { withNames } from "@/lib/records/funds/parts";
import {
  captureAction,
  recordReturnAction,
  refundAction,
  releaseAction,
  takeBackReturnAction,
} from "../actions";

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

/** Only for a split gift. */
async function FundChoice({ gift }: Pick<Props, "gift">): Promise<ReactNode> {
  const [left, funds] = await Promise.all([refundableByFund(db(), gift.id), listFunds(gift.orgId)]);
  const options = withNames(left, funds)
    .filter(({ amountCents }) => amountCents > 0)
    .map(({ fundId, fundName, amountCents }): [string, string] => [
      fundId,
      `${fundName}, up to ${formatMoney(amountCents)}`,
    ]);
  if (options.length < 2) return null;
  return (
    <Select name="fundId" label="Take it from" options={[["", "Every fund, in proportion"], ...options]} />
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
        {gift.allocations && <FundChoice gift={gift} />}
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
              is told.
              {gift.recurringGiftId &&
                ` Its recurring gift is stopped${isDebit ? ", unless it only lacked funds" : ""}.`}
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

async function TakeBack({ gift, values }: Props): Promise<ReactNode> {
  if (await isReportedReturned(gift.id)) return null;
  return (
    <div className="card">
      <div className="folds">
        <details>
          <summary>
            {gift.connectionId ? "It was not returned after all" : "It did not bounce after all"}
          </summary>
          <ActionForm action={takeBackReturnAction} values={values} submit="Take it back">
            <p className="muted">
              For when this was recorded by mistake. The gift is then as it was
              {gift.connectionId && ", and the donor is told"}.
            </p>
            <Field name="reason" label="Reason" hint="It goes in the gift’s history." autoComplete="off" />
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
  const props = { gift, values: { ...member.scope, id: gift.id, formKey: randomUUID() } };
  if (gift.status === "returned") return <TakeBack {...props} />;
  if (!connection) return null;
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
