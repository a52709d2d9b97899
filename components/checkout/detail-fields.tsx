import type { ReactNode } from "react";
import { useFormState, useWatch } from "react-hook-form";
import { addMonths, howOften } from "@/lib/input/days";
import { formatMoney, parseAmount } from "@/lib/input/money";
import type { CheckoutOrg } from "@/lib/ports/checkout-org";
import { BankFields } from "./by-bank";
import { CardFields } from "./card-fields";
import type { GiftValues } from "./form-values";
import { Input } from "./input";
import { MethodChoice } from "./method-choice";
import { usePayment } from "./way";

interface Props {
  org: CheckoutOrg;
  preset: Partial<GiftValues>;
  onChange: () => void;
}

/** The gift as it was chosen, who is giving, and how they pay. */
export function DetailFields({ org, preset, onChange }: Props): ReactNode {
  const [amount = "", frequency = preset.frequency, fundId = preset.fundId, split] = useWatch<
    GiftValues,
    ["amount", "frequency", "fundId", "split"]
  >({ name: ["amount", "frequency", "fundId", "split"] });
  const { errors } = useFormState<GiftValues>();
  const cents = parseAmount(amount);
  const { hosted, offersBank, byBank } = usePayment(org, preset);
  const recurs = frequency !== "once";
  return (
    <>
      <div className="chosen row spread unbroken">
        <div>
          <h2 tabIndex={-1}>
            {cents.ok ? formatMoney(cents.value) : "Giving"} {howOften(frequency ?? "")}
          </h2>
          <p className="small">to {split?.words ?? org.funds.find(({ id }) => id === fundId)?.name}</p>
        </div>
        <button type="button" className="button quiet compact" onClick={onChange}>
          Change
        </button>
      </div>
      {recurs && (
        <Input
          name="startDate"
          label="Start date"
          type="date"
          defaultValue={org.today}
          min={org.today}
          max={addMonths(org.today, 12)}
        />
      )}
      <h2 className={recurs ? "divided" : undefined}>Who is giving</h2>
      <div className="pair">
        <Input name="firstName" label="First name" autoComplete="given-name" />
        <Input name="lastName" label="Last name" autoComplete="family-name" />
      </div>
      <Input name="email" label="Email" type="email" autoComplete="email" />
      <details className="small" open={errors.note || errors.phone ? true : undefined}>
        <summary>Add a note or phone number</summary>
        <div className="stack">
          <Input name="note" label="Note" autoComplete="off" />
          <Input name="phone" label="Phone" type="tel" autoComplete="tel" />
        </div>
      </details>
      {(offersBank || !hosted) && <h2 className="divided">{offersBank ? "How you give" : "Your card"}</h2>}
      {offersBank && <MethodChoice {...{ org, byBank, recurs }} cents={cents.ok ? cents.value : 0} />}
      {!hosted && (byBank ? <BankFields /> : <CardFields />)}
      {recurs && !hosted && (
        <div className="pair">
          <div className="whole">
            <Input name="address1" label="Street address" autoComplete="billing address-line1" />
          </div>
          <Input name="city" label="City" autoComplete="billing address-level2" />
          <Input name="state" label="State" autoComplete="billing address-level1" />
          {byBank && (
            <Input name="postalCode" label="ZIP" autoComplete="billing postal-code" inputMode="numeric" />
          )}
        </div>
      )}
    </>
  );
}
