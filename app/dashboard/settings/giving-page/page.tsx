import type { ReactNode } from "react";
import { viewer } from "@/app/_edge/session";
import { PageHeading, Section } from "@/components/dashboard/parts";
import { ImageUpload } from "@/components/settings/image-upload";
import { ActionForm } from "@/components/ui/action-form";
import { Checkbox, Field, NumberField, TextArea } from "@/components/ui/fields";
import { takesDebits } from "@/lib/connections/accounts/connection";
import { paymentOrg } from "@/lib/connections/accounts/payment-org";
import { providerChoice } from "@/lib/connections/catalogue/registry";
import { formatDecimal, formatShortMoney } from "@/lib/input/money";
import { logoOf, picturePath } from "@/lib/records/orgs/look";
import { saveGivingPageAction } from "@/app/dashboard/settings/actions";

export default async function GivingPageSettings(): Promise<ReactNode> {
  const { org, scope } = await viewer("owner");
  const { connections } = await paymentOrg(org.id);
  const picture = picturePath(org, org.pictureId);
  return (
    <>
      <PageHeading title="Look and amounts">
        <a className="button quiet" href={`/give/${org.slug}`} target="_blank">
          Open the giving page
        </a>
      </PageHeading>
      <div className="columns">
        <Section title="Words, color and amounts">
          <ActionForm action={saveGivingPageAction} values={scope} submit="Save">
            <TextArea
              name="message"
              label="Message"
              defaultValue={org.message}
              hint="One sentence under your name."
            />
            <TextArea
              name="story"
              label="Story"
              rows={6}
              defaultValue={org.story}
              hint="Who you are, and what gifts make possible. Leave an empty line between paragraphs."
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
              <NumberField
                name="maxCents"
                label="Largest gift"
                defaultValue={formatShortMoney(org.maxCents)}
              />
            </div>
            <Checkbox
              name="offerFeeCover"
              label="Ask donors to cover the processing fee"
              defaultChecked={org.offerFeeCover}
              hint={`Enter the rate from your ${providerChoice(org)} agreement.`}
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
            {connections.some(takesDebits) && (
              <fieldset className="stack tight">
                <legend>The fee for a gift by bank</legend>
                <div className="trio">
                  <NumberField
                    name="bankFeeBasisPoints"
                    label="Percent"
                    defaultValue={formatDecimal(org.bankFeeBasisPoints)}
                  />
                  <NumberField
                    name="bankFeeFixedCents"
                    label="Plus dollars"
                    defaultValue={formatDecimal(org.bankFeeFixedCents)}
                  />
                  <NumberField
                    name="bankFeeCapCents"
                    label="At most"
                    defaultValue={formatDecimal(org.bankFeeCapCents)}
                  />
                </div>
                <p className="hint">
                  Donors are shown what this saves you against a card. For no cap, enter 0.
                </p>
              </fieldset>
            )}
            <TextArea
              name="embedOrigins"
              label="Sites that may embed the page"
              rows={2}
              defaultValue={org.embedOrigins.join("\n")}
              hint="One on each line, like https://www.example.org."
            />
          </ActionForm>
        </Section>
        <div className="stack">
          <Section title="Picture" intro="It stands beside the form, and on the card of a shared link.">
            <ImageUpload
              kind="picture"
              url={`/dashboard/settings/picture?orgId=${org.id}`}
              current={picture ? { src: picture } : null}
            />
          </Section>
          <Section title="Logo" intro="It heads your pages and emails.">
            <ImageUpload kind="logo" url={`/dashboard/settings/logo?orgId=${org.id}`} current={logoOf(org)} />
          </Section>
        </div>
      </div>
    </>
  );
}
