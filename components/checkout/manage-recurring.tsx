import type { ReactNode } from "react";
import type { Action, FormInput } from "@/components/ui/action";
import { ActionButton } from "@/components/ui/action-button";
import { ActionForm } from "@/components/ui/action-form";
import { NumberField } from "@/components/ui/fields";
import { dayAfterChange } from "@/lib/giving/recurring/change-recurring-gift";
import type { RecurringRow } from "@/lib/giving/recurring/list-recurring-gifts";
import { mayMove } from "@/lib/giving/recurring/move-recurring-gift";
import { payerOf } from "@/lib/giving/recurring/recurring-gift";
import { formatDay } from "@/lib/input/days";
import { formatDecimal, formatMoney } from "@/lib/input/money";
import { fullName } from "@/lib/input/text";
import type { Organization } from "@/lib/platform/db";
import { ChangeCard } from "./change-card";

interface Props {
  gift: RecurringRow;
  /** Tells the actions whose gift it is. */
  scope: FormInput;
  cancelAction: Action;
}

export function CancelButton({ gift, scope, cancelAction }: Props): ReactNode {
  if (!mayMove(gift.status, "askToCancel")) return null;
  const question = `Cancel this ${gift.frequency} gift of ${formatMoney(gift.amountCents)}? Nothing more will be charged, and past gifts stay as they are.`;
  return (
    <ActionButton
      action={cancelAction}
      values={{ ...scope, id: gift.id }}
      label="Cancel"
      confirm={{ question, yes: "Yes, cancel it" }}
    />
  );
}

/** The same controls serve the donor's own page and the dashboard. */
export async function ManageRecurring({
  org,
  changeAction,
  ...props
}: Props & { org: Organization; changeAction: Action }): Promise<ReactNode> {
  const { gift, scope } = props;
  const values = (kind: string): FormInput => ({ ...scope, id: gift.id, kind });
  const isResting = mayMove(gift.status, "resume");
  const next = `the next charge is ${formatMoney(gift.amountCents)} on ${formatDay(await dayAfterChange(gift, org.timeZone))}`;
  return (
    <div className="stack snug">
      {gift.change && (
        <p className="notice warn">A change is waiting for the payment service to confirm it.</p>
      )}
      {mayMove(gift.status, "change") && (
        <div>
          <details>
            <summary>Change the amount</summary>
            <ActionForm action={changeAction} values={values("amount")} submit="Save amount">
              <NumberField
                name="amount"
                label="New amount"
                defaultValue={formatDecimal(gift.amountCents - gift.feeCents)}
                hint={gift.feeCents > 0 ? "The processing fee is added to this, as it is now." : undefined}
              />
            </ActionForm>
          </details>
          <details>
            <summary>Change the card</summary>
            <ChangeCard
              org={{ id: String(org.id), gateway: org.paymentGateway ?? "" }}
              promise={
                isResting
                  ? "Nothing is charged until the gift is resumed."
                  : `Nothing is charged today: ${next}.`
              }
              address={payerOf(gift).address}
              nameOnCard={fullName(gift.donor)}
              action={changeAction}
              values={values("card")}
            />
          </details>
        </div>
      )}
      {isResting && (
        <p className="muted small">If you resume today, {next}. Missed gifts are never charged.</p>
      )}
      <div className="row">
        {mayMove(gift.status, "pause") && (
          <ActionButton action={changeAction} values={values("pause")} label="Pause" />
        )}
        {isResting && <ActionButton action={changeAction} values={values("resume")} label="Resume" />}
        <CancelButton {...props} />
      </div>
    </div>
  );
}
