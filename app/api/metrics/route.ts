import { respond } from "@/app/_edge/http";
import { env } from "@/lib/platform/env";
import { Refusal } from "@/lib/platform/refusal";
import { sameSecret } from "@/lib/platform/secrets";
import { prometheusText } from "@/lib/hosting/health/metrics";

export function GET(request: Request): Promise<Response> {
  return respond(async () => {
    const token = env().METRICS_TOKEN;
    if (!token) throw new Refusal(404, "Metrics are off. Set METRICS_TOKEN to turn them on.");
    if (!sameSecret(request.headers.get("authorization") ?? "", `Bearer ${token}`))
      throw new Refusal(401, "Send METRICS_TOKEN as a bearer token.");
    return new Response(await prometheusText(), {
      headers: { "Content-Type": "text/plain; version=0.0.4; charset=utf-8" },
    });
  });
}
