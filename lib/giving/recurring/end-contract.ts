import type { Biller } from "@/lib/connections/calls/gateway-for";
import type { RecurringGift } from "@/lib/platform/db";
import { ok, type Outcome } from "@/lib/ports/outcomes";
import { deleteContracts, findContracts } from "./contract-steps";
import { moveRecurringGift } from "./move-recurring-gift";

async function contractKeys(gateway: Biller, gift: RecurringGift): Promise<Outcome<string[]>> {
  if (gift.subscriptionId) return ok([gift.subscriptionId]);
  const lookup = await findContracts(gateway, gift);
  return lookup.kind === "ok" ? ok(lookup.value.map(({ contractKey }) => contractKey)) : lookup;
}

/** Deleting twice does no harm, so after a lost reply this needs no lookup, and works behind any proxy. */
export async function endContract(gateway: Biller, gift: RecurringGift): Promise<Outcome<null>> {
  const keys = await contractKeys(gateway, gift);
  if (keys.kind !== "ok") return keys;
  const outcome = await deleteContracts(gateway, gift, keys.value);
  if (outcome.kind !== "ok") return outcome;
  const [subscriptionId] = keys.value;
  const detail = subscriptionId
    ? "The gateway confirmed that the contract is deleted."
    : "Cancelled before any contract was set up.";
  await moveRecurringGift(gift, "cancel", { detail, data: { subscriptionId } });
  return outcome;
}
