import { accountEnding, withoutNumbers } from "@/lib/input/bank";
import { cardBrand } from "@/lib/input/card";
import type { BankAccount } from "@/lib/ports/deferred";
import type { TokenizedCard } from "@/lib/ports/charges";
import type { Card } from "@/lib/ports/gateway";
import { notSent, ok, unknown, type Outcome } from "@/lib/ports/outcomes";
import { merchantKeyOf } from "./config";
import { logTokenizeRoute } from "./diagnostics";
import { complainsOf, expectSuccess, request } from "./request";
import { merchantPath, type Connection, type Exchange, type Reply } from "./transport";
import { cut, lastFourOf, messageOf, pick, textOf, wireKey } from "./wire";

function readToken(exchange: Exchange, number: string): Outcome<{ token: string; reply: Reply }> {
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
  // Tokens are stored, so one that holds the number is no token.
  return !token || token.includes(number) ? unknown("unreadable", "no token") : ok({ token, reply });
}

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
  const read = readToken(exchange, number);
  if (read.kind !== "ok") return read;
  const { token, reply } = read.value;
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

/** The reply may echo the account number, so nothing but the token is read from it. */
export async function tokenizeAccount(
  connection: Connection,
  account: BankAccount,
): Promise<Outcome<TokenizedCard>> {
  const path = `${merchantPath(connection)}/tokens/checks`;
  const type = account.type === "savings" ? "Savings" : "Checking";
  logTokenizeRoute(connection.config, path);
  const exchange = await request(connection, {
    method: "POST",
    path,
    secret: account.number,
    body: {
      MerchantKey: wireKey(merchantKeyOf(connection.config)),
      AccountNumber: account.number,
      RoutingNumber: account.routingNumber,
      NameOnCheck: cut(account.name, 50),
      AccountType: type,
      CheckType: "Personal",
      TokenFormat: "Uid",
    },
  });
  const read = readToken(exchange, account.number);
  return read.kind === "ok"
    ? ok({ token: read.value.token, last4: accountEnding(account.number), cardType: `${type} account` })
    : { ...read, message: withoutNumbers(read.message) };
}
