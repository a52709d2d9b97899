import { z } from "zod";
import { sha256 } from "@/lib/platform/secrets";
import { notSentBecause, ok, type Outcome } from "@/lib/ports/outcomes";
import { accountOf, type StripeConfig } from "./config";
import { mapOutcome, request } from "./request";
import type { Client } from "./transport";
import { id, listOf, withId } from "./wire";

const account = z.object({ id, charges_enabled: z.boolean().nullish() });

function readAccount(client: Client): Promise<Outcome<z.output<typeof account>>> {
  return request(client, account, (stripe) => stripe.accounts.retrieveCurrent());
}

export async function verify(client: Client): Promise<Outcome<null>> {
  const read = await readAccount(client);
  // A restricted key may do all that we need, and still not read its account.
  if (read.kind === "declined" || (read.kind === "not_sent" && read.cause === "credentials"))
    return mapOutcome(
      await request(client, listOf(withId), (stripe) => stripe.paymentIntents.list({ limit: 1 })),
      () => null,
    );
  if (read.kind !== "ok") return read;
  const { accountId = read.value.id } = client.config;
  if (accountId !== read.value.id)
    return notSentBecause(
      "merchant",
      `This key is for ${read.value.id}, and this connection’s gifts are at ${accountId}. Save the key again to switch accounts.`,
    );
  return read.value.charges_enabled === false && accountOf(client.config).mode === "production"
    ? notSentBecause(
        "merchant",
        "The key works, but Stripe has not enabled payments on this account. See Stripe’s dashboard.",
      )
    : ok(null);
}

/** For an account whose id Stripe has not told us. */
function keyLabel(secretKey: string): string {
  return `key-${sha256(secretKey).replace(/\W|_/g, "").slice(0, 8)}`;
}

/** A new key is taken for the same account's unless Stripe says otherwise, so that replacing a key strands no gift. */
export async function identify(config: StripeConfig, previous: StripeConfig): Promise<StripeConfig> {
  const read = await readAccount({ config });
  const accountId = read.kind === "ok" ? read.value.id : undefined;
  const isSame =
    previous.secretKey !== undefined &&
    accountOf(previous).mode === accountOf(config).mode &&
    (!accountId || (previous.accountId ?? accountId) === accountId);
  return isSame
    ? { account: previous.account, accountId: accountId ?? previous.accountId }
    : { account: accountId ?? keyLabel(config.secretKey ?? ""), accountId };
}
