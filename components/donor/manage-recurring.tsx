import type { ReactNode } from "react";
import type { Action, FormInput } from "@/components/ui/action";
import { ActionButton } from "@/components/ui/action-button";
import { ActionForm } from "@/components/ui/action-form";
import { Field, NumberField, Select } from "@/components/ui/fields";
import { SplitFields } from "@/components/ui/split-fields";
import { connectionById, paymentOrg } from "@/lib/connections/accounts/payment-org";
import { periodToConfirm } from "@/lib/giving/hosted/change-card";
import { dayAfterChange } from "@/lib/giving/recurring/change-recurring-gift";
import type { RecurringRow } from "@/lib/giving/recurring/list-recurring-gifts";
import { mayMove } from "@/lib/giving/recurring/move-recurring-gift";
import { isCardDead, latestTry } from "@/lib/giving/recurring/own-steps";
import { fundsFor } from "@/lib/giving/recurring/read-change";
import { paidWith } from "@/lib/giving/recurring/recurring-gift";
import { partsOf } from "@/lib/input/allocations";
import { formatDay, FREQUENCIES, howOften, namedGift } from "@/lib/input/days";
import { formatDecimal, formatMoney } from "@/lib/input/money";
import { capitalized } from "@/lib/input/text";
import type { Organization } from "@/lib/platform/db";
import { fundOptions } from "@/lib/records/funds/funds";
import { describeParts } from "@/lib/records/funds/parts";
import { AgreeToChange, NewInstrument } from "./new-instrument";

interface Props {
  gift: RecurringRow;
  /** Tells the actions whose gift it is. */
  scope: FormInput;
  cancelAction: Action;
}

export function CancelButton({
  gift,
  scope,
  cancelAction,
  label = "Cancel",
}: Props & { label?: string }): ReactNode {
  if (!mayMove(gift.status, "askToCancel")) return null;
  const question = `Cancel this ${namedGift(formatMoney(gift.amountCents), gift.frequency)}? Nothing more will be charged, and past gifts stay as they are.`;
  return (
    <ActionButton
      action={cancelAction}
      values={{ ...scope, id: gift.id }}
      label={label}
      confirm={{ question, yes: "Yes, cancel it" }}
    />
  );
}

/** The same controls serve the donor's own page and the dashboard. */
export async function ManageRecurring({
  org,
  changeAction,
  cardPageAction,
  ...props
}: Props & { org: Organization; changeAction: Action; cardPageAction: Action }): Promise<ReactNode> {
  const { gift, scope } = props;
  const values = (kind: string): FormInput => ({ ...scope, id: gift.id, kind });
  const isResting = mayMove(gift.status, "resume");
  const payments = await paymentOrg(org.id);
  const connection = connectionById(payments, gift.connectionId);
  const funds = await fundsFor(payments, gift);
  const needsCard = isCardDead(gift, isResting ? await latestTry(gift) : null);
  const amount = {
    name: "amount",
    defaultValue: formatDecimal(gift.amountCents - gift.feeCents),
    hint: [
      gift.feeCents > 0 && "The processing fee is added to this, as it is now.",
      gift.shares.length > 1 && "It is shared among the funds in the same proportions.",
    ]
      .filter(Boolean)
      .join(" "),
  };
  const next = `the next charge is ${formatMoney(gift.amountCents)} on ${formatDay(await dayAfterChange(gift, org.timeZone))}`;
  const promise =
    isResting && !(gift.ownSchedule && gift.status === "suspended")
      ? "Nothing is charged until the gift is resumed."
      : `Nothing is charged today: ${next}.`;
  const isDonor = "slug" in scope;
  const consent =
    gift.method === "bank" &&
    (isDonor ? (
      <AgreeToChange orgName={org.name} />
    ) : (
      <p className="hint">
        The donor is emailed, and must have ten days’ notice of a new amount, or seven of a new day.
      </p>
    ));
  return (
    <div className="stack">
      {(await periodToConfirm(payments, gift)) && (
        <div className="notice warn stack snug">
          <p>The bank wants its cardholder to confirm this period’s gift.</p>
          <div>
            <ActionButton
              action={cardPageAction}
              values={values("confirm")}
              label={`Confirm and give ${formatMoney(gift.amountCents)}`}
              variant=""
            />
          </div>
        </div>
      )}
      {gift.change && (
        <p className="notice warn">A change is waiting for the payment service to confirm it.</p>
      )}
      {mayMove(gift.status, "change") && (
        <div
          className="folds"
          key={[gift.amountCents, gift.frequency, describeParts(gift.shares), gift.startDate].join()}
        >
          <details>
            <summary>Change the amount</summary>
            <ActionForm action={changeAction} values={values("amount")} submit="Save amount">
              <NumberField label="New amount" {...amount} />
              {consent}
            </ActionForm>
          </details>
          {mayMove(gift.status, "reschedule") && (
            <details>
              <summary>Change how often, or the day</summary>
              <ActionForm action={changeAction} values={values("schedule")} submit="Save schedule">
                <div className="pair">
                  <Select
                    name="frequency"
                    label="How often"
                    defaultValue={gift.frequency}
                    options={FREQUENCIES.filter((word) => word !== "twice_monthly" || gift.ownSchedule).map(
                      (word): [string, string] => [word, capitalized(howOften(word))],
                    )}
                  />
                  <NumberField label="Amount each time" {...amount} />
                </div>
                <Field
                  name="startDate"
                  label="Next charge"
                  type="date"
                  defaultValue={gift.nextChargeDate ?? ""}
                  hint="Nothing is charged today. The amount is charged on this day, and then as often as you chose, until the gift is cancelled."
                />
                {consent}
              </ActionForm>
            </details>
          )}
          {funds.length > 1 && (
            <details>
              <summary>Change the fund</summary>
              <ActionForm action={changeAction} values={values("fund")} submit="Save fund">
                <SplitFields
                  label="New fund"
                  funds={fundOptions(funds)}
                  parts={partsOf({ ...gift, allocations: gift.shares })}
                />
                <p className="hint">Past gifts stay where they are.</p>
              </ActionForm>
            </details>
          )}
          <details open={gift.ownSchedule && gift.status === "suspended"}>
            <summary>Change the {paidWith(gift)}</summary>
            <NewInstrument
              {...{ org, gift, connection, promise, isDonor, changeAction, cardPageAction }}
              values={values("card")}
            />
          </details>
        </div>
      )}
      {isResting && !needsCard && (
        <p className="muted small">If you resume today, {next}. Missed gifts are never charged.</p>
      )}
      <div className="row">
        {mayMove(gift.status, "pause") && (
          <ActionButton action={changeAction} values={values("pause")} label="Pause" />
        )}
        {isResting && !needsCard && (
          <ActionButton action={changeAction} values={values("resume")} label="Resume" />
        )}
        {/* Under an open form, a bare “Cancel” would seem to close the form. */}
        <CancelButton {...props} label="Cancel this gift" />
      </div>
    </div>
  );
}
