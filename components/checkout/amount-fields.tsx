import { lazy, Suspense, useCallback, useEffect, useRef, type ReactNode } from "react";
import { useFormContext, useWatch } from "react-hook-form";
import { Labelled, Options } from "@/components/ui/labelled";
import { formatShortMoney, parseAmount } from "@/lib/input/money";
import type { CheckoutOrg } from "@/lib/ports/checkout-org";
import type { GiftValues } from "./form-values";
import { Input } from "./input";

const Split = lazy(() => import("./split"));

const CHOICES = { once: "Once", weekly: "Weekly", monthly: "Monthly", yearly: "Yearly" };
/** Shown once a gift recurs, so that the first screen stays short. */
const MORE_CHOICES = { biweekly: "Every 2 weeks", twice_monthly: "Twice a month", quarterly: "Quarterly" };

export function AmountFields({ org, preset }: { org: CheckoutOrg; preset: Partial<GiftValues> }): ReactNode {
  const { register, setValue } = useFormContext<GiftValues>();
  const amount = useWatch<GiftValues, "amount">({ name: "amount" }) ?? preset.amount ?? "";
  // Not registered: that would undo a choice made before the scripts arrived, and leave no frequency at all.
  const choices = useRef<HTMLFieldSetElement>(null);
  const readFrequency = useCallback(() => {
    setValue(
      "frequency",
      choices.current?.querySelector<HTMLInputElement>(":checked")?.value as GiftValues["frequency"],
    );
  }, [setValue]);
  useEffect(readFrequency, [readFrequency]);
  const split = useWatch<GiftValues, "split">({ name: "split" });
  const typed = parseAmount(amount);
  return (
    <>
      <div className="stack snug">
        <Input
          name="amount"
          label="Amount"
          inputMode="decimal"
          autoComplete="off"
          placeholder="0"
          readOnly={Boolean(split)}
          defaultValue={preset.amount}
          wrap={(input) => <div className="amount">{input}</div>}
        />
        <div className="presets" role="group" aria-label="Suggestions" hidden={Boolean(split)}>
          {org.presetCents.map((cents) => (
            <button
              key={cents}
              type="button"
              aria-pressed={typed.ok && typed.value === cents}
              onClick={() => setValue("amount", formatShortMoney(cents).slice(1), { shouldValidate: true })}
            >
              {formatShortMoney(cents)}
            </button>
          ))}
        </div>
      </div>
      <fieldset ref={choices} onInput={readFrequency}>
        <legend>How often</legend>
        {[CHOICES, MORE_CHOICES].map((row, place) => (
          <div key={place} className="segments">
            {Object.entries(row)
              .filter(
                ([value]) => value !== "twice_monthly" || org.ways.some(({ ownSchedule }) => ownSchedule),
              )
              .map(([value, label]) => (
                <label key={value}>
                  <input
                    type="radio"
                    name="frequency"
                    value={value}
                    defaultChecked={value === preset.frequency}
                  />
                  <span>{label}</span>
                </label>
              ))}
          </div>
        ))}
      </fieldset>
      {org.funds.length > 1 && (
        <div className="stack tight">
          <div hidden={Boolean(split)}>
            <Labelled label="Fund">
              {(control) => (
                <select {...control} defaultValue={preset.fundId} {...register("fundId")}>
                  <Options of={org.funds.map(({ id, name }): [string, string] => [id, name])} />
                </select>
              )}
            </Labelled>
          </div>
          {split && (
            <Suspense>
              <Split org={org} />
            </Suspense>
          )}
          <button
            type="button"
            className="text-button small"
            onClick={() => setValue("split", split ? null : {})}
          >
            {split ? "Give to one fund" : "Split between funds"}
          </button>
        </div>
      )}
    </>
  );
}
