import type { ReactNode } from "react";
import { viewer } from "@/app/_edge/session";
import { PageHeading, Section } from "@/components/dashboard/parts";
import { ActionForm } from "@/components/ui/action-form";
import { Checkbox, Field, Select, TextArea } from "@/components/ui/fields";
import { saveProfileAction } from "../actions";

export default async function OrganizationSettings(): Promise<ReactNode> {
  const { org, scope } = await viewer("owner");
  const zones = [...new Set([...Intl.supportedValuesOf("timeZone"), org.timeZone])];
  return (
    <>
      <PageHeading title="Organization" />
      <div className="form-width">
        <Section title="Name and address" intro="These appear on receipts and statements.">
          <ActionForm action={saveProfileAction} values={scope} submit="Save">
            <Field name="name" label="Name" defaultValue={org.name} />
            <div className="pair">
              <Field name="ein" label="EIN" defaultValue={org.ein} placeholder="12-3456789" />
              <Field
                name="contactEmail"
                label="Reply-to email"
                type="email"
                defaultValue={org.contactEmail}
              />
            </div>
            <TextArea name="mailingAddress" label="Mailing address" defaultValue={org.mailingAddress} />
            <Select
              name="timeZone"
              label="Time zone"
              defaultValue={org.timeZone}
              options={zones.map((zone): [string, string] => [zone, zone.replaceAll("_", " ")])}
              hint="It decides which day and tax year a new gift belongs to. Past gifts keep their days."
            />
            <Checkbox
              name="religiousWording"
              label="We are a religious organization"
              defaultChecked={org.religiousWording}
              hint="Adds “other than intangible religious benefits” to the statement on goods and services."
            />
          </ActionForm>
        </Section>
      </div>
    </>
  );
}
