import Link from "next/link";
import type { ReactNode } from "react";
import { readSearch, type SearchParams } from "@/app/_edge/page-props";
import { SignInForm } from "@/components/dashboard/sign-in-form";

const NOTICES = new Map([
  ["ready", "You are all set. Please sign in."],
  ["reset-sent", "If that address has an account, a link is on its way. It works once, within an hour."],
  ["password-changed", "Your password is changed, and you are signed out everywhere."],
  ["no-organization", "You are not a member of any organization. Ask an owner to invite you."],
]);

export default async function LoginPage(props: SearchParams): Promise<ReactNode> {
  const notice = NOTICES.get((await readSearch(props)).notice ?? "");
  return (
    <>
      <h1>Sign in</h1>
      {notice && (
        <p className="notice" role="status">
          {notice}
        </p>
      )}
      <SignInForm />
      <p className="center small">
        <Link href="/forgot">I can’t sign in</Link>
      </p>
    </>
  );
}
