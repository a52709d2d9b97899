import { useEffect, useState, type ReactNode } from "react";
import { useFormContext, useWatch } from "react-hook-form";
import { Labelled, Options } from "@/components/ui/labelled";
import { cardBrand, groupCardNumber } from "@/lib/input/card";
import type { CardValues } from "./form-values";
import { Input } from "./input";

/** Regroups the digits, and keeps the caret after the digit that it followed. */
function formatCardNumber(input: HTMLInputElement): void {
  // Letters are left for the donor to see, beside the error that names them.
  if (/[^\d\s-]/.test(input.value)) return;
  const digitsBefore = input.value.slice(0, input.selectionStart ?? undefined).replace(/\D/g, "").length;
  input.value = groupCardNumber(input.value);
  const caret = new RegExp(`^(\\D*\\d){0,${digitsBefore}}`).exec(input.value)?.[0].length ?? 0;
  input.setSelectionRange(caret, caret);
}

/** A phone's number pad has no slash. Four digits are enough to tell where it goes, unless they may begin "1/2030". */
function formatExpiry(input: HTMLInputElement): void {
  input.value = input.value.replace(/^(0[1-9]|1[0-2])(\d\d)$/, (all, month: string, year: string) =>
    /^120/.test(all) ? all : `${month}/${year}`,
  );
}

/** The list is loaded when it is asked for: nearly every donor is in the United States. */
function Country({ isUs }: { isUs: boolean }): ReactNode {
  const { register } = useFormContext<CardValues>();
  const [asked, setAsked] = useState(0);
  const [countries, setCountries] = useState<[string, string][]>();
  useEffect(() => {
    if (asked || !isUs) void import("./countries").then(({ listCountries }) => setCountries(listCountries()));
  }, [asked, isUs]);
  if (!countries) {
    return (
      <button type="button" className="text-button small" onClick={() => setAsked(asked + 1)}>
        Card from outside the US?
      </button>
    );
  }
  return (
    <Labelled label="Country">
      {(control) => (
        <select
          {...control}
          {...register("countryCode")}
          autoComplete="billing country"
          autoFocus={asked > 0}
        >
          <Options of={countries} />
        </select>
      )}
    </Labelled>
  );
}

export function CardFields(): ReactNode {
  const [number = "", country = "US"] = useWatch<CardValues, ["cardNumber", "countryCode"]>({
    name: ["cardNumber", "countryCode"],
  });
  const brand = number ? cardBrand(number) : null;
  const isUs = country === "US";
  return (
    <>
      <Input
        name="cardNumber"
        label="Card number"
        autoComplete="cc-number"
        inputMode="numeric"
        format={formatCardNumber}
        wrap={(input) => (
          <div className="card-number">
            {input}
            <span aria-live="polite">{brand && <span className="badge">{brand.name}</span>}</span>
          </div>
        )}
      />
      <div className="stack tight">
        <div className="trio">
          <Input
            name="expiry"
            label="Expiry"
            autoComplete="cc-exp"
            inputMode="numeric"
            placeholder="MM/YY"
            format={formatExpiry}
          />
          <Input name="cvv" label="CVV" autoComplete="cc-csc" inputMode="numeric" />
          <Input
            name="postalCode"
            label={isUs ? "ZIP" : "Postal code"}
            autoComplete="billing postal-code"
            inputMode={isUs ? "numeric" : "text"}
          />
        </div>
        <Country isUs={isUs} />
      </div>
    </>
  );
}
