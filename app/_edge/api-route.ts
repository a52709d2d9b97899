import type { Endpoint } from "@/lib/api/rest/endpoint";
import { apiKeyFrom } from "@/lib/auth/api-keys";
import { Refusal } from "@/lib/platform/refusal";
import { refuseOnStandby } from "@/lib/platform/standby";
import { readJson, respond } from "./http";

type Handler = (request: Request, context: { params: Promise<{ id?: string }> }) => Promise<Response>;

export function apiRoute(endpoint: Endpoint): Handler {
  return (request, context) =>
    respond(
      async () => {
        const { org, name, readOnly, canManage } = await apiKeyFrom(request.headers.get("authorization"));
        if (endpoint.needsManage && !canManage)
          throw new Refusal(403, "This needs an API key that may manage settings: make one with --manage.");
        if (readOnly && endpoint.method !== "get") throw new Refusal(403, "This API key is read-only.");
        if (endpoint.method !== "get") await refuseOnStandby();
        const body = await endpoint.handle({
          org,
          actor: { orgId: org.id, name: `API key “${name}”` },
          id: (await context.params)?.id ?? "",
          query: Object.fromEntries(new URL(request.url).searchParams),
          body: endpoint.body && (await readJson(request)),
          idempotencyKey: request.headers.get("idempotency-key"),
        });
        const [field = "", ...unconfirmed] = endpoint.accepted ?? [];
        return Response.json(body, {
          status: unconfirmed.includes(Reflect.get(body, field)) ? 202 : 200,
        });
      },
      ({ code, message }) => ({ error: { code, message } }),
    );
}
