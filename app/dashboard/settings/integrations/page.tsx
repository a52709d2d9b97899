import type { ReactNode } from "react";
import { orProblem, readSearch, type SearchParams } from "@/app/_edge/page-props";
import { viewer } from "@/app/_edge/session";
import { PageHeading, Section, WithNote } from "@/components/dashboard/parts";
import { PagedRecords, Records } from "@/components/dashboard/records";
import { ActionButton } from "@/components/ui/action-button";
import { ActionForm } from "@/components/ui/action-form";
import { Checkbox, Field } from "@/components/ui/fields";
import { StatusBadge } from "@/components/ui/status-badge";
import { formatMoment } from "@/lib/input/days";
import { plural } from "@/lib/input/text";
import { db, type ApiKey } from "@/lib/platform/db";
import { newestFirst, toPage } from "@/lib/platform/paging";
import {
  addWebhookAction,
  createApiKeyAction,
  removeWebhookAction,
  resendWebhookAction,
  revokeApiKeyAction,
} from "./actions";

function powersOf({ readOnly, canManage }: ApiKey): string {
  if (readOnly) return canManage ? "Read-only, payment settings included." : "Read-only.";
  return canManage ? "Can refund, cancel and change payment settings." : "Can refund and cancel.";
}

export default async function IntegrationSettings(props: SearchParams): Promise<ReactNode> {
  const { org, orgId, scope } = await viewer("owner");
  const search = await readSearch(props);
  const [keys, endpoints, deliveries] = await Promise.all([
    db().apiKey.findMany({ where: { orgId, revokedAt: null }, orderBy: { createdAt: "asc" } }),
    db().webhookEndpoint.findMany({ where: { orgId }, orderBy: { createdAt: "asc" } }),
    orProblem(async () => {
      const { after, order } = newestFirst({ cursor: search.cursor });
      return toPage(
        await db().webhookDelivery.findMany({
          where: { orgId, ...after },
          include: { endpoint: true },
          ...order,
        }),
      );
    }),
  ]);
  return (
    <>
      <PageHeading title="API and webhooks" />
      <div className="columns">
        <Section
          title="API keys"
          intro={
            <>
              For your other systems. The API is described in its{" "}
              <a href="/api/v1/openapi.json">OpenAPI document</a>.
            </>
          }
        >
          <Records
            rows={keys}
            empty="No keys yet. Create one below."
            columns={[
              [
                "Key",
                (key) => <WithNote note={`Ends in ${key.hint}. ${powersOf(key)}`}>{key.name}</WithNote>,
                "lead",
              ],
              [
                "",
                ({ id, name }) => (
                  <ActionButton
                    action={revokeApiKeyAction}
                    values={{ ...scope, id }}
                    label="Revoke"
                    confirm={{
                      question: `Revoke “${name}”? Whatever uses it stops working at once.`,
                      yes: "Yes, revoke it",
                    }}
                  />
                ),
                "number",
              ],
            ]}
          />
          <ActionForm action={createApiKeyAction} values={scope} submit="Create key" clears>
            <Field name="name" label="What is the key for?" />
            <Checkbox name="readOnly" label="Read-only" defaultChecked />
            <Checkbox
              name="canManage"
              label="Include payment settings"
              hint="Unless it is read-only, such a key can change where cards and money go, add funds and erase donors."
            />
          </ActionForm>
        </Section>
        <Section
          title="Webhooks"
          intro="Each address is told of gifts, refunds and changes to recurring gifts."
        >
          <Records
            rows={endpoints}
            empty="No webhooks yet. Add an address below."
            columns={[
              ["Address", ({ url }) => <code>{url}</code>, "lead"],
              [
                "",
                ({ id }) => (
                  <ActionButton
                    action={removeWebhookAction}
                    values={{ ...scope, id }}
                    label="Remove"
                    confirm={{ question: "Remove this webhook and its deliveries?", yes: "Yes, remove it" }}
                  />
                ),
                "number",
              ],
            ]}
          />
          <ActionForm action={addWebhookAction} values={scope} submit="Add webhook" clears>
            <Field name="url" label="Webhook address" inputMode="url" placeholder="https://" />
          </ActionForm>
        </Section>
      </div>
      {endpoints.length > 0 && (
        <Section title="Deliveries">
          <PagedRecords
            page={deliveries}
            search={search}
            empty="Deliveries appear here once something happens."
            columns={[
              ["When", ({ createdAt }) => formatMoment(createdAt, org.timeZone), "plain nowrap"],
              [
                "Event",
                ({ type, endpoint }) => <WithNote note={new URL(endpoint.url).host}>{type}</WithNote>,
                "lead",
              ],
              [
                "Status",
                ({ status, result, attempts }) => (
                  <>
                    <StatusBadge status={status} />
                    {result && (
                      <small>
                        {result}, {plural(attempts, "attempt")}
                      </small>
                    )}
                  </>
                ),
              ],
              [
                "",
                ({ id }) => (
                  <ActionButton action={resendWebhookAction} values={{ ...scope, id }} label="Resend" />
                ),
                "number",
              ],
            ]}
          />
        </Section>
      )}
    </>
  );
}
