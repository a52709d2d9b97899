"use client";

import { createContext, use, type ComponentProps, type ReactNode } from "react";
import { Labelled, Options, type Choices } from "./labelled";

export const FieldErrors = createContext<Record<string, string>>({});

interface Named {
  name: string;
  label: string;
  hint?: string;
}

export function Field({ label, hint, ...input }: Named & ComponentProps<"input">): ReactNode {
  return (
    <Labelled label={label} hint={hint} error={use(FieldErrors)[input.name]}>
      {(control) => <input {...control} {...input} />}
    </Labelled>
  );
}

export function NumberField(props: ComponentProps<typeof Field>): ReactNode {
  return <Field inputMode="decimal" {...props} />;
}

export function TextArea({ label, hint, ...input }: Named & ComponentProps<"textarea">): ReactNode {
  return (
    <Labelled label={label} hint={hint} error={use(FieldErrors)[input.name]}>
      {(control) => <textarea rows={3} {...control} {...input} />}
    </Labelled>
  );
}

export function Select({
  label,
  hint,
  options,
  ...input
}: Named & ComponentProps<"select"> & { options: Choices }): ReactNode {
  return (
    <Labelled label={label} hint={hint} error={use(FieldErrors)[input.name]}>
      {(control) => (
        <select {...control} {...input}>
          <Options of={options} />
        </select>
      )}
    </Labelled>
  );
}

export function Checkbox({ label, hint, ...input }: Named & ComponentProps<"input">): ReactNode {
  return (
    <div className="field">
      <span>
        <label className="check">
          <input type="checkbox" {...input} />
          {label}
        </label>
      </span>
      {hint && <p className="hint">{hint}</p>}
    </div>
  );
}
