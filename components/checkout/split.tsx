// Loaded only when a donor asks to split a gift.
import { useEffect, useState, type ReactNode } from "react";
import { useFormContext } from "react-hook-form";
import { Labelled } from "@/components/ui/labelled";
import { largest, sumOf } from "@/lib/input/allocations";
import { formatShortMoney, parseAmount } from "@/lib/input/money";
import { listed } from "@/lib/input/text";
import type { CheckoutOrg } from "@/lib/ports/checkout-org";
import type { GiftValues } from "./form-values";

/** An amount for each fund. The gift's amount, its largest fund and its allocations all follow from them. */
export default function Split({ org: { funds } }: { org: CheckoutOrg }): ReactNode {
  const { getValues, setValue, clearErrors } = useFormContext<GiftValues>();
  const [typed, setTyped] = useState<Record<string, string>>(() => {
    const { split, fundId, amount } = getValues();
    return split?.typed ?? { [fundId]: amount };
  });
  const [left, setLeft] = useState<string[]>([]);

  useEffect(() => {
    const filled = funds.filter(({ id }) => typed[id]?.trim());
    const parts = filled.flatMap(({ id }) => {
      const cents = parseAmount(typed[id] ?? "");
      return cents.ok ? { fundId: id, amountCents: cents.value } : [];
    });
    const isWhole = parts.length > 0 && parts.length === filled.length;
    const allocations = filled.map(({ id }) => ({ fundId: id, amount: typed[id] ?? "" }));
    const words = listed(
      filled.map(({ name }, place) => `${name} (${formatShortMoney(parts[place]?.amountCents ?? 0)})`),
    );
    setValue("split", { typed, allocations, words });
    setValue("amount", isWhole ? formatShortMoney(sumOf(parts)).slice(1) : "");
    if (isWhole) setValue("fundId", largest(parts).fundId);
    clearErrors("amount");
  }, [funds, typed, setValue, clearErrors]);

  return (
    <fieldset className="stack snug split">
      <legend>How much to each fund</legend>
      {funds.map(({ id, name }, place) => {
        const amount = parseAmount(typed[id] ?? "");
        const error = !amount.ok && typed[id]?.trim() && left.includes(id) ? amount.error : undefined;
        return (
          <Labelled key={id} label={name} error={error}>
            {(control) => (
              <input
                {...control}
                inputMode="decimal"
                autoComplete="off"
                placeholder="$0"
                autoFocus={place === 0}
                value={typed[id] ?? ""}
                onChange={({ target }) => setTyped({ ...typed, [id]: target.value })}
                onBlur={() => setLeft([...left, id])}
              />
            )}
          </Labelled>
        );
      })}
    </fieldset>
  );
}
