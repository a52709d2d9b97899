"use client";

import type { FormEventHandler, ReactNode } from "react";
import { FormProvider, useForm } from "react-hook-form";
import type { Action, FormInput } from "@/components/ui/action";
import { useAction } from "@/components/ui/use-action";
import { CardFields } from "./card-fields";
import { cardShape, resolverFor } from "./form-schema";
import type { CardValues } from "./form-values";
import { tokenize } from "./tokenize";

const BLANK: CardValues = { cardNumber: "", expiry: "", cvv: "", postalCode: "", countryCode: "US" };

interface Props {
  org: { id: string; gateway: string };
  nameOnCard: string;
  /** The gift’s billing address, which is sent with a card that has the same postal code. */
  address: { address1: string; postalCode: string } | null;
  /** When the new card is first charged. */
  promise: string;
  action: Action;
  values: FormInput;
}

interface FormProps extends Omit<ReturnType<typeof useAction>, "run"> {
  promise: string;
  submit: string;
  onSubmit: FormEventHandler;
  children: ReactNode;
}

export function ReplacementForm({
  promise,
  submit,
  onSubmit,
  refusal,
  busy,
  disabled,
  children,
}: FormProps): ReactNode {
  return (
    <form method="post" noValidate className="stack" onSubmit={onSubmit}>
      <p className="notice">{promise}</p>
      {children}
      {refusal && (
        <p className="notice bad" role="alert">
          {refusal.message}
        </p>
      )}
      <div>
        <button className="button" disabled={disabled} aria-busy={busy}>
          {submit}
        </button>
      </div>
    </form>
  );
}

export function ChangeCard({ org, nameOnCard, address, promise, action, values }: Props): ReactNode {
  const form = useForm<CardValues>({ defaultValues: BLANK, resolver: resolverFor<CardValues>(cardShape) });
  const { run, ...state } = useAction();

  async function save(typed: CardValues): Promise<void> {
    const tokenizeThenAct: Action = async (input) => {
      const address1 = address?.postalCode === typed.postalCode.trim() ? address.address1 : "";
      const card = await tokenize(org, { ...typed, address1 }, nameOnCard, { recurringGiftId: input.id });
      return card.success ? action({ ...input, token: card.token }) : { ok: false, message: card.error };
    };
    if ((await run(tokenizeThenAct, values)).ok) form.reset(BLANK);
  }

  return (
    <FormProvider {...form}>
      <ReplacementForm {...state} promise={promise} submit="Save card" onSubmit={form.handleSubmit(save)}>
        <CardFields />
      </ReplacementForm>
    </FormProvider>
  );
}
