"use client";

import type { ComponentProps, ReactNode } from "react";
import { FormProvider, useForm } from "react-hook-form";
import type { Action } from "@/components/ui/action";
import { useAction } from "@/components/ui/use-action";
import { AccountFields, Authorization } from "./account-fields";
import { ReplacementForm, type ChangeCard } from "./change-card";
import { accountShape, resolverFor } from "./form-schema";
import type { AccountValues } from "./form-values";
import { tokenizeAccount } from "./tokenize";

const BLANK = {
  routingNumber: "",
  accountNumber: "",
  accountAgain: "",
  accountType: "checking",
  bankAuthorized: false,
};

type Props = Omit<ComponentProps<typeof ChangeCard>, "address"> & { words: string };

export function ChangeAccount({ org, nameOnCard, promise, action, values, words }: Props): ReactNode {
  const form = useForm<AccountValues>({
    defaultValues: BLANK,
    resolver: resolverFor<AccountValues>(accountShape),
  });
  const { run, ...state } = useAction();

  async function save(typed: AccountValues): Promise<void> {
    const tokenizeThenAct: Action = async (input) => {
      const account = await tokenizeAccount(org, typed, nameOnCard, { recurringGiftId: input.id });
      return account.success
        ? action({ ...input, token: account.token, bankAuthorized: "on" })
        : { ok: false, message: account.error };
    };
    if ((await run(tokenizeThenAct, values)).ok) form.reset(BLANK);
  }

  return (
    <FormProvider {...form}>
      <ReplacementForm {...state} promise={promise} submit="Save account" onSubmit={form.handleSubmit(save)}>
        <AccountFields />
        <Authorization words={words} />
      </ReplacementForm>
    </FormProvider>
  );
}
