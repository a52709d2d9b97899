import Link from "next/link";
import type { ReactNode } from "react";
import type { Params } from "@/app/_edge/page-props";
import { ActionForm } from "@/components/ui/action-form";
import { Field } from "@/components/ui/fields";
import { findLink, LINK_SPENT } from "@/lib/auth/links";
import { MIN_PASSWORD_LENGTH } from "@/lib/auth/passwords";
import { orgById } from "@/lib/records/orgs/find-org";
import { db } from "@/lib/platform/db";
import { followLinkAction } from "../../actions";

export default async function SetupPage({ params }: Params<"token">): Promise<ReactNode> {
  const { token } = await params;
  const link = await findLink(["invitation", "reset"], token);
  if (!link) {
    return (
      <>
        <h1>This link no longer works</h1>
        <p>{LINK_SPENT}</p>
        <Link className="button wide" href="/login">
          Go to sign-in
        </Link>
      </>
    );
  }
  const org = link.orgId ? await orgById(link.orgId) : null;
  const hasPassword = org !== null && (await db().user.count({ where: { email: link.email } })) > 0;
  return (
    <>
      <h1>{org ? `Join ${org.name}` : "Choose a new password"}</h1>
      <ActionForm
        action={followLinkAction}
        values={{ token }}
        submit={hasPassword ? "Join" : "Save password"}
        variant="wide"
      >
        <Field name="email" label="Email" value={link.email} readOnly autoComplete="username" />
        {hasPassword ? (
          <p>You already have an account, and keep its password.</p>
        ) : (
          <Field
            name="password"
            label="Password"
            type="password"
            autoComplete="new-password"
            hint={`At least ${MIN_PASSWORD_LENGTH} characters. A few words work well.`}
          />
        )}
      </ActionForm>
    </>
  );
}
