import type { ReactNode } from "react";
import { viewer } from "@/app/_edge/session";
import { PageHeading, Section } from "@/components/dashboard/parts";
import { ActionButton } from "@/components/ui/action-button";
import { ActionForm } from "@/components/ui/action-form";
import { Field, Select } from "@/components/ui/fields";
import { StatusBadge } from "@/components/ui/status-badge";
import { ROLES } from "@/lib/auth/members";
import { capitalized } from "@/lib/input/text";
import { db, type Role } from "@/lib/platform/db";
import { changeRoleAction, inviteAction, removeMemberAction } from "./actions";

const ROLE_OPTIONS = ROLES.map((role): [string, string] => [role, capitalized(role)]);

export default async function TeamSettings(): Promise<ReactNode> {
  const { orgId, scope } = await viewer("owner");
  const [members, invitations] = await Promise.all([
    db().membership.findMany({
      where: { orgId },
      include: { user: true },
      orderBy: { user: { email: "asc" } },
    }),
    db().link.findMany({
      where: { orgId, purpose: "invitation", expiresAt: { gt: new Date() } },
      distinct: "email",
    }),
  ]);
  const owners = members.filter(({ role }) => role === "owner");
  // An organization keeps its last owner.
  const isFixed = (role: Role): boolean => role === "owner" && owners.length === 1;
  return (
    <>
      <PageHeading title="Team" />
      <div className="columns">
        <Section title="Members">
          <ul className="list">
            {members.map(({ role, user: { email, totpEnabled } }) => (
              <li key={email} className="stack tight">
                <div className="row spread">
                  <p>
                    <strong>{email}</strong> <StatusBadge status={role} />{" "}
                    {totpEnabled && <StatusBadge status="two-step" />}
                  </p>
                  {!isFixed(role) && (
                    <ActionButton
                      action={removeMemberAction}
                      values={{ ...scope, email }}
                      label="Remove"
                      confirm={{
                        question: `Remove ${email}? They are signed out at once.`,
                        yes: "Yes, remove them",
                      }}
                    />
                  )}
                </div>
                {!isFixed(role) && (
                  <details className="small">
                    <summary>Change role</summary>
                    <ActionForm
                      action={changeRoleAction}
                      values={{ ...scope, email }}
                      submit="Save role"
                      variant="compact"
                    >
                      <Select name="role" label="New role" defaultValue={role} options={ROLE_OPTIONS} />
                    </ActionForm>
                  </details>
                )}
              </li>
            ))}
            {invitations.map(({ id, email, role }) => (
              <li key={id} className="row spread">
                <p>
                  {email} <StatusBadge status={`invited as ${role}`} />
                </p>
                <ActionButton action={removeMemberAction} values={{ ...scope, email }} label="Withdraw" />
              </li>
            ))}
          </ul>
        </Section>
        <Section
          title="Invite somebody"
          intro="A viewer can look. Finance can also refund, cancel, record, import and export. An owner can also change settings and the team. A counter enters Sunday’s batches, and sees nothing else."
        >
          <ActionForm action={inviteAction} values={scope} submit="Send invitation" clears>
            <Field name="email" label="Email" type="email" autoComplete="off" />
            <Select name="role" label="Role" options={ROLE_OPTIONS} />
          </ActionForm>
        </Section>
      </div>
    </>
  );
}
