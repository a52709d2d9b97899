import type { ReactNode } from "react";
import type { Action, FormInput } from "@/components/ui/action";
import { ActionButton } from "@/components/ui/action-button";
import { ActionForm } from "@/components/ui/action-form";
import { Field } from "@/components/ui/fields";
import { formatDecimal, formatMoney } from "@/lib/input/money";
import { fullName } from "@/lib/input/text";
import type { RecurringRow } from "@/lib/recurring/list-recurring-gifts";
import { mayMove } from "@/lib/recurring/move-recurring-gift";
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
export function ManageRecurring({
  gateway,
  changeAction,
  ...props
}: Props & { gateway: string; changeAction: Action }): ReactNode {
  const { gift, scope } = props;
  const values = (kind: string): FormInput => ({ ...scope, id: gift.id, kind });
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
              <Field
                name="amount"
                label="New amount"
                inputMode="decimal"
                defaultValue={formatDecimal(gift.amountCents - gift.feeCents)}
                hint={gift.feeCents > 0 ? "The processing fee is added to this, as it is now." : undefined}
              />
            </ActionForm>
          </details>
          <details>
            <summary>Change the card</summary>
            <ChangeCard
              org={{ id: String(gift.orgId), gateway }}
              nameOnCard={fullName(gift.donor)}
              action={changeAction}
              values={values("card")}
            />
          </details>
        </div>
      )}
      <div className="row">
        {mayMove(gift.status, "pause") && (
          <ActionButton action={changeAction} values={values("pause")} label="Pause" />
        )}
        {mayMove(gift.status, "resume") && (
          <ActionButton action={changeAction} values={values("resume")} label="Resume" />
        )}
        <CancelButton {...props} />
      </div>
    </div>
  );
}
