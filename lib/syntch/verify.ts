import { notSent, ok, type Outcome } from "@/lib/ports/outcomes";
import { signIn } from "./authenticate";
import { listContracts } from "./contracts";
import { tokenizeCardServerSide } from "./tokenize";
import type { Connection } from "./transport";

/** The best-known test number. Tokenizing it moves no money. */
const TEST_NUMBER = "4".padEnd(16, "1");

export async function verify(connection: Connection): Promise<Outcome<null>> {
  // A cached token would go on working after the password was changed at Syntch.
  const session = await signIn(connection.config, connection);
  if (session.kind !== "signed_in") return session;

  const contracts = await listContracts(connection, null, 1);
  if (contracts.kind === "ok") return ok(null);
  if (contracts.kind !== "declined" && contracts.cause === "merchant") return contracts;

  // A list that is blocked or broken must not stop giving. Tokenizing names the merchant too.
  const expiry = { month: 12, year: new Date().getUTCFullYear() + 1 };
  const token = await tokenizeCardServerSide(connection, {
    number: TEST_NUMBER,
    expiry,
    nameOnCard: "Connection test",
    postalCode: "",
  });
  if (token.kind === "ok" || token.kind === "declined") return ok(null);
  return token.cause === "blocked" || token.cause === "credentials" ? notSent("merchant") : token;
}
