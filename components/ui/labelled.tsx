import { useId, type ReactNode } from "react";

interface ControlProps {
  id: string;
  "aria-invalid"?: true;
  "aria-describedby"?: string;
}

interface Props {
  label: string;
  hint?: string;
  error?: string;
  children: (control: ControlProps) => ReactNode;
}

/** A control with its label, and its hint and error beside it. */
export function Labelled({ label, hint, error, children }: Props): ReactNode {
  const id = useId();
  const describedBy = [error && `${id}-error`, hint && `${id}-hint`].filter(Boolean).join(" ") || undefined;
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      {children({ id, "aria-invalid": error ? true : undefined, "aria-describedby": describedBy })}
      {error && (
        <p id={`${id}-error`} className="field-error" role="alert">
          {error}
        </p>
      )}
      {hint && (
        <p id={`${id}-hint`} className="hint">
          {hint}
        </p>
      )}
    </div>
  );
}

/** Pairs of a value and its words, or an object of them. */
export type Choices = [value: string, text: string][] | Record<string, string>;

export function Options({ of }: { of: Choices }): ReactNode {
  return (Array.isArray(of) ? of : Object.entries(of)).map(([value, text]) => (
    <option key={value} value={value}>
      {text}
    </option>
  ));
}
