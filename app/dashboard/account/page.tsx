import QRCode from "qrcode";
import type { ReactNode } from "react";
import { viewer } from "@/app/_edge/session";
import { PageHeading, Section } from "@/components/dashboard/parts";
import { SignOutButton } from "@/components/dashboard/sign-in-form";
import { ActionButton } from "@/components/ui/action-button";
import { ActionForm } from "@/components/ui/action-form";
import { Field } from "@/components/ui/fields";
import { StatusBadge } from "@/components/ui/status-badge";
import { MIN_PASSWORD_LENGTH } from "@/lib/auth/passwords";
import { totpOf } from "@/lib/auth/two-step";
import { plural } from "@/lib/input/text";
import type { User } from "@/lib/platform/db";
import { switchOrgAction } from "../actions";
import { beginTwoStepAction, changePasswordAction, confirmTwoStepAction, endTwoStepAction } from "./actions";

async function TwoStep({ user }: { user: User }): Promise<ReactNode> {
  const password = (
    <Field name="currentPassword" label="Your password" type="password" autoComplete="current-password" />
  );
  if (user.totpEnabled) {
    return (
      <ActionForm key="end" action={endTwoStepAction} submit="Turn off" variant="quiet">
        <p>It is on. You have {plural(user.recoveryHashes.length, "recovery code")} left.</p>
        {password}
      </ActionForm>
    );
  }
  const totp = totpOf(user);
  if (!totp)
    return (
      <div>
        <ActionButton action={beginTwoStepAction} values={{}} label="Set up" variant="quiet" />
      </div>
    );
  const qrCode = await QRCode.toDataURL(totp.toString(), { width: 416 });
  return (
    <ActionForm key="confirm" action={confirmTwoStepAction} submit="Turn on">
      <p>
        Scan this with an authenticator app, or type in the key <code>{totp.secret.base32}</code>.
      </p>
      <img className="qr" src={qrCode} alt="A QR code of the key" />
      <Field name="code" label="Code from the app" inputMode="numeric" autoComplete="one-time-code" />
      {password}
    </ActionForm>
  );
}

export default async function AccountPage(): Promise<ReactNode> {
  const { user, orgId } = await viewer();
  return (
    <>
      <PageHeading title="Your account">
        <SignOutButton />
      </PageHeading>
      <Section title="Organizations" intro={`You are signed in as ${user.email}.`}>
        <ul className="list">
          {user.memberships.map(({ org, role }) => (
            <li key={org.id} className="row spread">
              <p>
                <strong>{org.name}</strong> <StatusBadge status={role} />
              </p>
              {org.id === orgId ? (
                <span className="muted">Open now</span>
              ) : (
                <ActionButton action={switchOrgAction} values={{ orgId: String(org.id) }} label="Switch" />
              )}
            </li>
          ))}
        </ul>
      </Section>
      <div className="columns">
        <Section title="Password" intro="Changing it signs you out everywhere.">
          <ActionForm action={changePasswordAction} submit="Change password">
            <Field
              name="currentPassword"
              label="Current password"
              type="password"
              autoComplete="current-password"
            />
            <Field
              name="password"
              label="New password"
              type="password"
              autoComplete="new-password"
              hint={`At least ${MIN_PASSWORD_LENGTH} characters.`}
            />
          </ActionForm>
        </Section>
        <Section title="Two-step sign-in" intro="Asks for a code from your phone as well as your password.">
          <TwoStep user={user} />
        </Section>
      </div>
    </>
  );
}
