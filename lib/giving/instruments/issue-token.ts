import type { PaymentConnection } from "@/lib/connections/accounts/connection";
import { gatewayFor } from "@/lib/connections/calls/gateway-for";
import { preparedQuery, sql } from "@/lib/platform/db";
import type { Card, TokenizedCard } from "@/lib/ports/gateway";
import { notSent, unknown, type Outcome } from "@/lib/ports/outcomes";
import type { IssuedCard } from "./issued-card";

interface Issue extends Pick<IssuedCard, "cardHash" | "proved" | "detour"> {
  connection: PaymentConnection;
  card: Card;
}

/** False when another merchant has just issued the same token for another card, whose donor may be about to give. */
async function saveToken({ token, last4, cardType }: TokenizedCard, issue: Issue): Promise<boolean> {
  const { connection, card } = issue;
  const expiry = `${card.expiry.year}-${String(card.expiry.month).padStart(2, "0")}`;
  const saved = await preparedQuery(sql`
    INSERT INTO card_tokens AS t (org_id, token, connection_id, mode, merchant_key, last4, card_type, card_expiry,
      card_hash, proved, detour)
    VALUES (${connection.orgId}, ${token}, ${connection.id}, ${connection.mode}, ${connection.merchantKey}, ${last4},
      ${cardType}, ${expiry}, ${issue.cardHash}, ${issue.proved}, ${issue.detour})
    ON CONFLICT (org_id, token) DO UPDATE SET connection_id = excluded.connection_id, mode = excluded.mode,
      merchant_key = excluded.merchant_key, last4 = excluded.last4, card_type = excluded.card_type,
      card_expiry = excluded.card_expiry, card_hash = excluded.card_hash, proved = excluded.proved,
      detour = excluded.detour, created_at = now()
    WHERE t.merchant_key = excluded.merchant_key OR t.card_hash = excluded.card_hash
    RETURNING 1`);
  return saved.length > 0;
}

/** Has one connection tokenize the card, and remembers the token as ours. */
export async function issueToken(issue: Issue): Promise<Outcome<TokenizedCard>> {
  const outcome =
    (await gatewayFor(issue.connection).cards?.tokenizeCardServerSide(issue.card)) ?? notSent("unsupported");
  if (outcome.kind !== "ok") return outcome;
  return (await saveToken(outcome.value, issue)) ? outcome : unknown("unreadable", "the token is in use");
}
