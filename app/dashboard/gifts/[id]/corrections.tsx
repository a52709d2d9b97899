import type { ReactNode } from "react";
import type { Viewer } from "@/app/_edge/session";
import { DonorField } from "@/components/dashboard/donor-field";
import { BenefitFields, PaymentFields } from "@/components/dashboard/gift-fields";
import { Section } from "@/components/dashboard/parts";
import { ActionForm } from "@/components/ui/action-form";
import { Field } from "@/components/ui/fields";
import { SplitFields } from "@/components/ui/split-fields";
import type { GiftRow } from "@/lib/giving/gifts/list-gifts";
import { partsOf } from "@/lib/input/allocations";
import { dayIn } from "@/lib/input/days";
import { formatMoney } from "@/lib/input/money";
import { fundOptions, listFunds } from "@/lib/records/funds/funds";
import { bounceCheckAction, correctGiftAction, withdrawGiftAction } from "../actions";

export async function Corrections({
  member: { org, scope },
  gift,
}: {
  member: Viewer;
  gift: GiftRow;
}): Promise<ReactNode> {
  const values = { ...scope, id: gift.id };
  const { amountCents, giftDate, method, reference, description, benefit, benefitCents } = gift;
  const byHand = gift.connectionId === null;
  const mayEnd = byHand && gift.refundedCents === 0;
  const reason = (
    <Field name="reason" label="Reason" hint="It goes in the gift’s history." autoComplete="off" />
  );
  return (
    <Section title="Corrections">
      <div className="folds" key={JSON.stringify(gift)}>
        <details>
          <summary>{byHand ? "Correct this gift" : "Change the donor or funds"}</summary>
          <ActionForm action={correctGiftAction} values={values} submit="Save correction">
            <DonorField
              {...scope}
              label="Move to another donor"
              hint="Leave this blank to keep the donor."
              offers={byHand ? ["anonymous"] : []}
            />
            {byHand && <PaymentFields {...{ amountCents, giftDate, method, reference, description }} />}
            <SplitFields funds={fundOptions(await listFunds(org.id))} parts={partsOf(gift)} />
            {gift.feeCents > 0 && (
              <p className="hint">
                A split is of the {formatMoney(amountCents - gift.feeCents)} before the covered fee, which is
                shared out.
              </p>
            )}
            <BenefitFields {...{ benefit, benefitCents }} />
            {reason}
          </ActionForm>
        </details>
        {mayEnd && method === "check" && (
          <details>
            <summary>The check bounced</summary>
            <ActionForm action={bounceCheckAction} values={values} submit="Mark as bounced" variant="danger">
              <p className="muted">
                It is removed from every total and statement. If it is paid later, record it again.
              </p>
              <Field
                name="returnedOn"
                label="Day the bank took it back"
                type="date"
                defaultValue={dayIn(org.timeZone)}
              />
              {reason}
            </ActionForm>
          </details>
        )}
        {mayEnd && (
          <details>
            <summary>It was entered by mistake</summary>
            <ActionForm action={withdrawGiftAction} values={values} submit="Void the gift" variant="danger">
              <p className="muted">It leaves every total, statement and deposit. This can’t be undone.</p>
              {reason}
            </ActionForm>
          </details>
        )}
      </div>
    </Section>
  );
}
