import type { ReactNode } from "react";
import { viewer } from "@/app/_edge/session";
import { PageHeading, Section } from "@/components/dashboard/parts";
import { ActionButton } from "@/components/ui/action-button";
import { ActionForm } from "@/components/ui/action-form";
import { Field } from "@/components/ui/fields";
import { StatusBadge } from "@/components/ui/status-badge";
import { may } from "@/lib/auth/members";
import { listFunds } from "@/lib/records/funds/funds";
import { saveFundAction, setFundStateAction } from "./actions";

export default async function FundsPage(): Promise<ReactNode> {
  const member = await viewer();
  const { scope } = member;
  const mayAct = may(member, "finance");
  return (
    <>
      <PageHeading title="Funds" />
      <div className="columns">
        <Section title="Your funds" intro="Donors choose among the open ones. A closed fund keeps its gifts.">
          <ul className="list">
            {(await listFunds(member.orgId)).map(({ id, name, active, isDefault }) => (
              <li key={id} className="stack tight">
                <div className="row spread">
                  <p>
                    <a href={`/dashboard/gifts?fund=${id}`}>
                      <strong>{name}</strong>
                    </a>{" "}
                    {(isDefault || !active) && <StatusBadge status={isDefault ? "default" : "closed"} />}
                  </p>
                  {mayAct && !isDefault && (
                    <div className="row">
                      <ActionButton
                        action={setFundStateAction}
                        values={{ ...scope, id, state: "default" }}
                        label="Make default"
                      />
                      <ActionButton
                        action={setFundStateAction}
                        values={{ ...scope, id, state: active ? "closed" : "open" }}
                        label={active ? "Close" : "Open"}
                      />
                    </div>
                  )}
                </div>
                {mayAct && (
                  <details className="small">
                    <summary>Rename</summary>
                    <ActionForm
                      action={saveFundAction}
                      values={{ ...scope, id }}
                      submit="Save name"
                      variant="compact"
                    >
                      <Field name="name" label="New name" defaultValue={name} />
                    </ActionForm>
                  </details>
                )}
              </li>
            ))}
          </ul>
        </Section>
        {mayAct && (
          <Section title="Add a fund">
            <ActionForm action={saveFundAction} values={scope} submit="Add fund" clears>
              <Field name="name" label="Fund name" />
            </ActionForm>
          </Section>
        )}
      </div>
    </>
  );
}
