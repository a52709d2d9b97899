import { useEffect, type ReactNode } from "react";
import { useFormContext, useFormState } from "react-hook-form";
import { Labelled, Options } from "@/components/ui/labelled";
import type { AccountValues } from "./form-values";
import { Input } from "./input";

const DIGITS = { inputMode: "numeric", autoComplete: "off", spellCheck: false } as const;

export function AccountFields(): ReactNode {
  const { register } = useFormContext<AccountValues>();
  return (
    <>
      <div className="pair">
        <Input name="routingNumber" label="Routing number" {...DIGITS} />
        <Labelled label="Account type">
          {(control) => (
            <select {...control} {...register("accountType")}>
              <Options of={{ checking: "Checking", savings: "Savings" }} />
            </select>
          )}
        </Labelled>
      </div>
      <Input
        name="accountNumber"
        label="Account number"
        hint="Both numbers are on your checks, and in your bank’s app."
        {...DIGITS}
      />
      <Input name="accountAgain" label="Account number again" {...DIGITS} />
    </>
  );
}

/** The box is cleared whenever the words change, so that it is only ever ticked for the words that are sent. */
export function Authorization({ words }: { words: string }): ReactNode {
  const { register, setValue, clearErrors } = useFormContext<AccountValues>();
  const error = useFormState<AccountValues>({ name: "bankAuthorized" }).errors.bankAuthorized?.message;
  useEffect(() => {
    setValue("authorization", words);
    setValue("bankAuthorized", false);
  }, [words, setValue]);
  return (
    <div className="notice small stack tight">
      <label className="check">
        <input
          type="checkbox"
          aria-invalid={error ? true : undefined}
          {...register("bankAuthorized", { onChange: () => clearErrors("bankAuthorized") })}
        />
        {words}
      </label>
      {error && (
        <p className="field-error" role="alert">
          {error}
        </p>
      )}
    </div>
  );
}
