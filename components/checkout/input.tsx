import type { ComponentProps, ReactNode } from "react";
import { useFormContext, useFormState } from "react-hook-form";
import { Labelled } from "@/components/ui/labelled";
import type { GiftValues } from "./form-values";

interface Props extends ComponentProps<"input"> {
  name: keyof GiftValues;
  label: string;
  hint?: string;
  /** Rewrites the text as it is typed. */
  format?: (input: HTMLInputElement) => void;
  wrap?: (input: ReactNode) => ReactNode;
}

export function Input({
  name,
  label,
  hint,
  format,
  wrap = (input) => input,
  ...attributes
}: Props): ReactNode {
  const { register, trigger } = useFormContext<GiftValues>();
  const { errors } = useFormState<GiftValues>({ name });
  const field = register(name);
  return (
    <Labelled label={label} hint={hint} error={errors[name]?.message}>
      {(control) =>
        wrap(
          <input
            {...control}
            {...attributes}
            {...field}
            onChange={(event) => {
              format?.(event.target);
              void field.onChange(event);
              if (errors[name]) void trigger(name);
            }}
          />,
        )
      }
    </Labelled>
  );
}
