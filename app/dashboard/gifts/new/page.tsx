import { randomUUID } from "node:crypto";
import type { ReactNode } from "react";
import { viewer } from "@/app/_edge/session";
import { PageHeading } from "@/components/dashboard/parts";
import { ActionForm } from "@/components/ui/action-form";
import { Field, NumberField, Select, TextArea } from "@/components/ui/fields";
import { dayIn } from "@/lib/input/days";
import { listFunds } from "@/lib/records/funds/funds";
import { recordGiftAction } from "../actions";

export default async function RecordGiftPage(): Promise<ReactNode> {
  const { org, scope } = await viewer("finance");
  const funds = await listFunds(org.id);
  return (
    <>
      <PageHeading title="Record a gift" />
      <div className="card stack form-width">
        <p className="muted">
          For cash and checks, so that totals and statements are complete. Nothing is charged, and no receipt
          is sent unless you send one.
        </p>
        <ActionForm
          action={recordGiftAction}
          values={{ ...scope, formKey: randomUUID() }}
          submit="Record gift"
        >
          <div className="pair">
            <NumberField name="amount" label="Amount" />
            <Field name="date" label="Date" type="date" defaultValue={dayIn(org.timeZone)} />
            <Field name="firstName" label="First name" autoComplete="off" />
            <Field name="lastName" label="Last name" autoComplete="off" />
          </div>
          <Field
            name="email"
            label="Email (optional)"
            type="email"
            autoComplete="off"
            hint="A known address adds the gift to that donor."
          />
          <div className="pair">
            <Select
              name="method"
              label="Given by"
              options={{ check: "Check", cash: "Cash", other: "Other" }}
            />
            <Field name="reference" label="Check number (optional)" autoComplete="off" />
          </div>
          <Select
            name="fundId"
            label="Fund"
            options={funds.map(({ id, name }): [string, string] => [id, name])}
          />
          <TextArea name="note" label="Note (optional)" rows={2} />
        </ActionForm>
      </div>
    </>
  );
}
