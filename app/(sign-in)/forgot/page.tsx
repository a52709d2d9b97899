import Link from "next/link";
import type { ReactNode } from "react";
import { ActionForm } from "@/components/ui/action-form";
import { Field } from "@/components/ui/fields";
import { askForResetAction } from "../actions";

export default function ForgotPage(): ReactNode {
  return (
    <>
      <h1>Reset your password</h1>
      <ActionForm action={askForResetAction} submit="Email me a link" variant="wide">
        <Field name="email" label="Email" type="email" autoComplete="username" />
      </ActionForm>
      <p className="center small">
        <Link href="/login">Back to sign-in</Link>
      </p>
    </>
  );
}
