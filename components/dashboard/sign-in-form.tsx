"use client";

import { signIn, signOut } from "next-auth/react";
import { useState, type ReactNode } from "react";
import type { ActionResult, FormInput } from "@/components/ui/action";
import { ActionButton } from "@/components/ui/action-button";
import { ActionForm } from "@/components/ui/action-form";
import { Field } from "@/components/ui/fields";

export function SignInForm(): ReactNode {
  const [needsCode, setNeedsCode] = useState(false);

  async function submit(input: FormInput): Promise<ActionResult> {
    const result = await signIn("credentials", { ...input, redirect: false });
    if (result?.ok && !result.error) return { ok: true, redirect: "/dashboard" };
    if (result?.error !== "code_needed")
      return { ok: false, message: result?.error ?? "Signing in failed. Please try again." };
    setNeedsCode(true);
    return { ok: false, fieldErrors: {} };
  }

  return (
    <ActionForm action={submit} submit="Sign in" variant="wide">
      <Field name="email" label="Email" type="email" autoComplete="username" />
      <Field name="password" label="Password" type="password" autoComplete="current-password" />
      {needsCode && (
        <Field
          name="code"
          label="Code"
          autoComplete="one-time-code"
          autoFocus
          hint="From your authenticator app, or one of your recovery codes."
        />
      )}
    </ActionForm>
  );
}

export function SignOutButton(): ReactNode {
  return (
    <ActionButton
      label="Sign out"
      values={{}}
      action={() => signOut({ redirect: false }).then(() => ({ ok: true, redirect: "/login" }))}
    />
  );
}
