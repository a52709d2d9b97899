import type { Outcome } from "@/lib/ports/outcomes";
import { json, query, sql } from "@/lib/platform/db";
import { gatewayFor } from "@/lib/connections/calls/gateway-for";
import type { GatewayOwner } from "@/lib/connections/catalogue/registry";

/** Checks the credentials. The result is kept only if they are the ones that are saved by the time it is known. */
export async function verifyGateway(org: GatewayOwner): Promise<Outcome<null>> {
  const outcome = await gatewayFor(org).verify();
  const works = outcome.kind === "ok";
  await query(sql`
    UPDATE gateway_statuses s
    SET credentials = ${works ? "active" : "error"}, message = ${works ? null : outcome.message}, checked_at = now(),
      breaker = CASE WHEN ${works} THEN 'closed' ELSE breaker END
    FROM organizations o
    WHERE o.id = s.org_id AND o.id = ${org.id} AND o.payment_gateway_config = ${json(org.paymentGatewayConfig)}`);
  return outcome;
}
