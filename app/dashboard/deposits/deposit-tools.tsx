import type { ReactNode } from "react";
import type { Viewer } from "@/app/_edge/session";
import { ActionForm } from "@/components/ui/action-form";
import { Checkbox, Field } from "@/components/ui/fields";
import { LOOSE_DAYS, looseGifts } from "@/lib/books/deposits/change-deposit";
import { giverOf } from "@/lib/giving/gifts/list-gifts";
import { dayIn, formatDay } from "@/lib/input/days";
import { formatMoney } from "@/lib/input/money";
import { plural } from "@/lib/input/text";
import { db } from "@/lib/platform/db";
import { listFunds } from "@/lib/records/funds/funds";
import { depositGiftsAction, saveAccountsAction } from "./actions";

export async function DepositTools({ org, scope }: Viewer): Promise<ReactNode> {
  const [funds, loose, held] = await Promise.all([
    listFunds(org.id),
    looseGifts(org.id),
    db().deposit.findFirst({ where: { orgId: org.id, heldCents: { not: 0 } }, select: { id: true } }),
  ]);
  return (
    <div className="card form-width">
      <div className="folds">
        {loose.length > 0 && (
          <details>
            <summary>{plural(loose.length, "gift")} recorded by hand, in no deposit</summary>
            <ActionForm action={depositGiftsAction} values={scope} submit="Make a deposit">
              <p className="muted">
                From the last {LOOSE_DAYS} days. Tick those that went to the bank together.
              </p>
              {loose.map((gift) => (
                <Checkbox
                  key={gift.id}
                  name={gift.id}
                  label={`${formatMoney(gift.amountCents)} from ${giverOf(gift)}, ${formatDay(gift.giftDate, "short")}`}
                />
              ))}
              <Field name="date" label="Day deposited" type="date" defaultValue={dayIn(org.timeZone)} />
            </ActionForm>
          </details>
        )}
        <details>
          <summary>Account names for QuickBooks</summary>
          <ActionForm action={saveAccountsAction} values={scope} submit="Save accounts">
            <p className="muted">
              Spell each as in your chart of accounts. Write a subaccount like Contributions:Missions.
            </p>
            <div className="pair">
              <Field name="bankAccount" label="Bank account" defaultValue={org.bankAccount} />
              <Field name="feeAccount" label="Fees" defaultValue={org.feeAccount} />
              {funds.map(({ id, name, account }) => (
                <Field key={id} name={id} label={name} placeholder={name} defaultValue={account} />
              ))}
              <Field
                name="unmatchedAccount"
                label="Money that matches no gift"
                defaultValue={org.unmatchedAccount}
              />
              {held && (
                <Field
                  name="heldAccount"
                  label="Money that the provider holds back"
                  defaultValue={org.heldAccount}
                />
              )}
            </div>
          </ActionForm>
        </details>
      </div>
    </div>
  );
}
