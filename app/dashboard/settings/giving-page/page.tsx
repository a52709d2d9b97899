import type { ReactNode } from "react";
import { viewer } from "@/app/_edge/session";
import { Section } from "@/components/dashboard/parts";
import { LogoUpload } from "@/components/settings/logo-upload";
import { ActionForm } from "@/components/ui/action-form";
import { Checkbox, Field, NumberField, TextArea } from "@/components/ui/fields";
import { providerName } from "@/lib/connections/catalogue/registry";
import { formatDecimal, formatShortMoney } from "@/lib/input/money";
import { saveGivingPageAction } from "../actions";

export default async function GivingPageSettings(): Promise<ReactNode> {
  const { org, scope } = await viewer("owner");
  return (
    <div className="stack form-width">
      <Section title="Logo">
        <LogoUpload {...scope} logoUrl={org.logoVersion && `/give/${org.slug}/logo?v=${org.logoVersion}`} />
      </Section>
      <Section title="Giving page">
        <ActionForm action={saveGivingPageAction} values={scope} submit="Save">
          <TextArea
            name="message"
            label="Message"
            defaultValue={org.message}
            hint="A sentence or two under your name."
          />
          <Field
            name="accentColor"
            label="Color"
            type="color"
            defaultValue={org.accentColor}
            hint="A light color is darkened, so that it stays readable."
          />
          <Field
            name="presetCents"
            label="Suggested amounts"
            defaultValue={org.presetCents.map(formatShortMoney).join(" ")}
            hint="Up to six, with spaces between them."
          />
          <div className="pair">
            <NumberField
              name="minCents"
              label="Smallest gift"
              defaultValue={formatShortMoney(org.minCents)}
            />
            <NumberField name="maxCents" label="Largest gift" defaultValue={formatShortMoney(org.maxCents)} />
          </div>
          <Checkbox
            name="offerFeeCover"
            label="Ask donors to cover the processing fee"
            defaultChecked={org.offerFeeCover}
            hint={`Enter the rate from your ${providerName(org)} agreement.`}
          />
          <div className="pair">
            <NumberField
              name="feeBasisPoints"
              label="Fee, percent"
              defaultValue={formatDecimal(org.feeBasisPoints)}
            />
            <NumberField
              name="feeFixedCents"
              label="Fee, dollars a gift"
              defaultValue={formatDecimal(org.feeFixedCents)}
            />
          </div>
          <TextArea
            name="embedOrigins"
            label="Sites that may embed the page"
            rows={2}
            defaultValue={org.embedOrigins.join("\n")}
            hint="One on each line, like https://www.example.org."
          />
        </ActionForm>
      </Section>
    </div>
  );
}
