import type { ReactNode } from "react";
import { viewer } from "@/app/_edge/session";
import { ConnectionState } from "@/components/dashboard/connection-state";
import { CopyField } from "@/components/dashboard/copy-field";
import { PageHeading, Section } from "@/components/dashboard/parts";
import { GatewayForm } from "@/components/settings/gateway-form";
import type { FormInput } from "@/components/ui/action";
import { ActionButton } from "@/components/ui/action-button";
import { ActionForm } from "@/components/ui/action-form";
import { AutoRefresh } from "@/components/ui/auto-refresh";
import { NumberField } from "@/components/ui/fields";
import { messageConnections } from "@/lib/connections/accounts/message-connections";
import { visibleConfig } from "@/lib/connections/catalogue/config";
import { DEFAULT_MESSAGE_PROVIDER, messageProviderById } from "@/lib/connections/catalogue/registry";
import { lastEventAt } from "@/lib/giving/hosted/events";
import { formatMoment } from "@/lib/input/days";
import { formatPhone } from "@/lib/input/phone";
import type { Connection } from "@/lib/platform/db";
import { hookUrl } from "@/lib/records/orgs/links";
import {
  removeNumberAction,
  saveNumberAction,
  saveTextLimitAction,
  setNumberStateAction,
  testNumberAction,
} from "./actions";

function NumberForm({ values, connection }: { values: FormInput; connection?: Connection }): ReactNode {
  const { fields, defaultAddresses } = messageProviderById(
    connection?.provider ?? DEFAULT_MESSAGE_PROVIDER.id,
  );
  const saved = Object.entries(connection ? visibleConfig(connection) : {});
  return (
    <GatewayForm
      values={values}
      provider={{ fields, defaultAddresses, addressNote: null }}
      saved={Object.fromEntries(saved.map(([name, value]) => [name, String(value)]))}
      savedIsSandbox={false}
      hasSecrets={connection !== undefined}
      saveAction={saveNumberAction}
      testAction={testNumberAction}
    />
  );
}

interface NumberProps {
  connection: Connection;
  isFallback: boolean;
  timeZone: string;
}

async function NumberSection({ connection, isFallback, timeZone }: NumberProps): Promise<ReactNode> {
  const { id, orgId, enabled, credentials } = connection;
  const [values, last] = [{ id, orgId: String(orgId) }, await lastEventAt(id)];
  const { name } = messageProviderById(connection.provider);
  return (
    <Section
      title={formatPhone(connection.merchantKey)}
      intro={
        <>
          <ConnectionState connection={connection} />{" "}
          {isFallback && "It sends while the number above is down."}
        </>
      }
      aside={
        <>
          <ActionButton
            action={setNumberStateAction}
            values={{ ...values, state: enabled ? "inactive" : "active" }}
            label={enabled ? "Switch off" : "Switch on"}
          />
          {!enabled && (
            <ActionButton
              action={removeNumberAction}
              values={values}
              label="Remove"
              confirm={{
                question: `Remove this number? You go on paying ${name} for it until you release it there.`,
                yes: "Remove it",
              }}
            />
          )}
        </>
      }
    >
      {credentials === "pending" && <AutoRefresh />}
      <p className="small">
        In {name}’s console, have this number’s incoming messages posted to this address. Then text GIVE to
        it.
      </p>
      <CopyField label="Webhook address" value={hookUrl(connection)} />
      <p className="muted small">
        {last
          ? `${name} last called it on ${formatMoment(last, timeZone)}.`
          : `${name} has not called it lately.`}
      </p>
      <details open={credentials === "error"}>
        <summary>The {name} account</summary>
        <NumberForm values={values} connection={connection} />
      </details>
    </Section>
  );
}

export default async function TextingPage(): Promise<ReactNode> {
  const { org, scope } = await viewer("owner");
  const connections = await messageConnections(org.id);
  const first = connections.find(({ enabled }) => enabled);
  if (connections.length === 0)
    return (
      <>
        <PageHeading title="Texting" />
        <div className="stack form-width">
          <Section
            title="Text to give"
            intro={`People text GIVE to your number, and get a link to your giving page. Donors can also ask for a text when their card fails. It is optional, and needs a ${DEFAULT_MESSAGE_PROVIDER.name} account, which charges for the number and for each text.`}
          >
            <NumberForm values={scope} />
          </Section>
        </div>
      </>
    );
  return (
    <>
      <PageHeading title="Texting" />
      <div className="stack form-width">
        {connections.map((connection) => (
          <NumberSection
            key={connection.id}
            connection={connection}
            isFallback={connection.enabled && connection !== first}
            timeZone={org.timeZone}
          />
        ))}
        <Section
          title="The day’s limit"
          intro="So that nobody can run up your bill. Past it, texts go unanswered, and you are told."
        >
          <ActionForm action={saveTextLimitAction} values={scope} submit="Save limit" variant="quiet">
            <NumberField name="dailyTexts" label="Replies a day" defaultValue={org.dailyTexts} />
          </ActionForm>
        </Section>
        <details key={connections.length}>
          <summary>Add a number to fall back on</summary>
          <div className="card">
            <NumberForm values={scope} />
          </div>
        </details>
      </div>
    </>
  );
}
