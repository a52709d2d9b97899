import QRCode from "qrcode";
import type { ReactNode } from "react";
import { viewer } from "@/app/_edge/session";
import { PageHeading, Section } from "@/components/dashboard/parts";
import { SignOutButton } from "@/components/dashboard/sign-in-form";
import { ActionButton } from "@/components/ui/action-button";
import { ActionForm } from "@/components/ui/action-form";
import { Checkbox, Field, NumberField, Select } from "@/components/ui/fields";
import { StatusBadge } from "@/components/ui/status-badge";
import { may } from "@/lib/auth/members";
import { MIN_PASSWORD_LENGTH } from "@/lib/auth/passwords";
import { totpOf } from "@/lib/auth/two-step";
import { formatShortMoney } from "@/lib/input/money";
import { plural } from "@/lib/input/text";
import type { Membership, User } from "@/lib/platform/db";
import { switchOrgAction } from "../actions";
import {
  beginTwoStepAction,
  changePasswordAction,
  confirmTwoStepAction,
  endTwoStepAction,
  saveNoticesAction,
} from "./actions";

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

function Notices({ orgId, notifyFromCents, notifyRecurring, notifyWeekly }: Membership): ReactNode {
  return (
    <ActionForm
      key={orgId}
      action={saveNoticesAction}
      values={{ orgId: String(orgId) }}
      submit="Save choices"
    >
      <div className="pair">
        <Select
          name="gifts"
          label="Online gifts"
          options={{ none: "None", large: "Large ones", all: "Each one" }}
          defaultValue={notifyFromCents === null ? "none" : notifyFromCents > 0 ? "large" : "all"}
        />
        <NumberField
          name="largeFrom"
          label="Large gifts start at"
          defaultValue={formatShortMoney(notifyFromCents || 50_000)}
        />
      </div>
      <Checkbox
        name="notifyRecurring"
        label="A recurring gift is cancelled, failing or stopped"
        defaultChecked={notifyRecurring}
      />
      <Checkbox name="notifyWeekly" label="A summary every Monday morning" defaultChecked={notifyWeekly} />
    </ActionForm>
  );
}

export default async function AccountPage(): Promise<ReactNode> {
  const { user, orgId } = await viewer("member");
  const here = user.memberships.find((each) => each.orgId === orgId);
  return (
    <>
      <PageHeading title="Your account">
        <SignOutButton />
      </PageHeading>
      <p className="muted">
        You are signed in as {user.email} {here && <StatusBadge status={here.role} />}
      </p>
      <div className="columns">
        {here && may(here, "viewer") && (
          <Section title="Email me about" intro={`For ${here.org.name}.`}>
            <Notices {...here} />
          </Section>
        )}
        {user.memberships.length > 1 && (
          <Section title="Organizations">
            <ul className="list">
              {user.memberships.map(({ org, role }) => (
                <li key={org.id} className="row spread">
                  <p>
                    <strong>{org.name}</strong> <StatusBadge status={role} />
                  </p>
                  {org.id === orgId ? (
                    <span className="muted">Open now</span>
                  ) : (
                    <ActionButton
                      action={switchOrgAction}
                      values={{ orgId: String(org.id) }}
                      label="Switch"
                    />
                  )}
                </li>
              ))}
            </ul>
          </Section>
        )}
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
