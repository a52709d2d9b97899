import { cardBrand } from "@/lib/input/card";
import type { Card, TokenizedCard } from "@/lib/ports/gateway";
import { notSent, ok, unknown, type Outcome } from "@/lib/ports/outcomes";
import { merchantKeyOf } from "./config";
import { logTokenizeRoute } from "./diagnostics";
import { complainsOf, expectSuccess, request } from "./request";
import { merchantPath, type Connection } from "./transport";
import { cut, lastFourOf, messageOf, pick, textOf, wireKey } from "./wire";

export async function tokenizeCardServerSide(
  connection: Connection,
  card: Card,
): Promise<Outcome<TokenizedCard>> {
  const path = `${merchantPath(connection)}/tokens/cards`;
  const number = card.number.replace(/\s/g, "");
  logTokenizeRoute(connection.config, path);
  const exchange = await request(connection, {
    method: "POST",
    path,
    body: {
      MerchantKey: wireKey(merchantKeyOf(connection.config)),
      CardNumber: number,
      ExpirationDate: String(card.expiry.month).padStart(2, "0") + String(card.expiry.year).slice(-2),
      NameOnCard: cut(card.nameOnCard, 50),
      TokenFormat: "Uid",
      ...(card.postalCode && { PostalCode: card.postalCode }),
      ...(card.street && { StreetAddress: cut(card.street, 50) }),
    },
  });
  const reply = expectSuccess(exchange);
  // A merchant that Syntch doesn't know is no fault of the donor's card.
  if (
    reply.kind === "declined" &&
    exchange.kind === "reply" &&
    (exchange.status === 404 || complainsOf(exchange, /merchant/i))
  ) {
    return notSent("merchant", reply.message);
  }
  if (reply.kind !== "reply") return reply;

  const token = textOf(pick(reply.body, "Token"));
  // Tokens are stored, so one that holds the card number is no token.
  if (!token || token.includes(number)) return unknown("unreadable", "no token");
  const brands = [pick(reply.body, "CardBrand"), pick(reply.body, "CardType")].filter(
    (brand) => typeof brand === "string" && !/^(credit|debit|unknown)$/i.test(brand),
  );
  return ok({
    token,
    last4:
      lastFourOf(pick(reply.body, "Last4")) ?? lastFourOf(pick(reply.body, "CardNumber")) ?? number.slice(-4),
    cardType: messageOf(...brands) ?? cardBrand(number)?.name ?? "Card",
  });
}
