import type { PaymentConnection } from "@/lib/connections/accounts/connection";
import { gatewayFor } from "@/lib/connections/calls/gateway-for";
import { preparedQuery, sql } from "@/lib/platform/db";
import type { TokenizedCard } from "@/lib/ports/charges";
import type { PaymentGateway } from "@/lib/ports/gateway";
import { notSent, unknown, type Outcome } from "@/lib/ports/outcomes";
import type { IssuedCard } from "./issued-card";

/** A card or an account that has passed its checks. Only `send` holds its number. */
export interface Instrument extends Pick<IssuedCard, "cardHash" | "cardExpiry"> {
  send(gateway: PaymentGateway): Promise<Outcome<TokenizedCard>> | undefined;
}

interface Issue extends Instrument, Pick<IssuedCard, "method" | "proved" | "detour"> {
  connection: PaymentConnection;
}

/** False when another merchant has just issued the same token for another card, whose donor may be about to give. */
async function saveToken({ token, last4, cardType }: TokenizedCard, issue: Issue): Promise<boolean> {
  const { connection } = issue;
  const saved = await preparedQuery(sql`
    INSERT INTO card_tokens AS t (org_id, token, connection_id, mode, merchant_key, last4, card_type, card_expiry,
      card_hash, proved, detour, method)
    VALUES (${connection.orgId}, ${token}, ${connection.id}, ${connection.mode}, ${connection.merchantKey}, ${last4},
      ${cardType}, ${issue.cardExpiry}, ${issue.cardHash}, ${issue.proved}, ${issue.detour}, ${issue.method})
    ON CONFLICT (org_id, token) DO UPDATE SET connection_id = excluded.connection_id, mode = excluded.mode,
      merchant_key = excluded.merchant_key, last4 = excluded.last4, card_type = excluded.card_type,
      card_expiry = excluded.card_expiry, card_hash = excluded.card_hash, proved = excluded.proved,
      detour = excluded.detour, method = excluded.method, created_at = now()
    WHERE t.merchant_key = excluded.merchant_key OR t.card_hash = excluded.card_hash
    RETURNING 1`);
  return saved.length > 0;
}

/** Has one connection tokenize it, and remembers the token as ours. */
export async function issueToken(issue: Issue): Promise<Outcome<TokenizedCard>> {
  const outcome = (await issue.send(gatewayFor(issue.connection))) ?? notSent("unsupported");
  if (outcome.kind !== "ok") return outcome;
  return (await saveToken(outcome.value, issue)) ? outcome : unknown("unreadable", "the token is in use");
}
