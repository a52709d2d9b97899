import type { Biller } from "@/lib/connections/calls/gateway-for";
import type { RecurringGift } from "@/lib/platform/db";
import type { Contract, ContractChange } from "@/lib/ports/gateway";
import { isBlocked, ok, unknown, type Outcome } from "@/lib/ports/outcomes";
import { findContracts } from "./contract-steps";
import { contractRef } from "./recurring-gift";

export function shows(
  contract: Contract,
  { amountCents, token, active, frequency }: ContractChange,
): boolean {
  return (
    (amountCents ?? contract.amountCents) === contract.amountCents &&
    (token ?? contract.token) === contract.token &&
    (active ?? contract.active) === contract.active &&
    (frequency ?? contract.frequency) === contract.frequency
  );
}

/** The gift's contract as it stands; undefined when it is gone, or the proxy hides it. */
export async function readBack(gateway: Biller, gift: RecurringGift): Promise<Outcome<Contract | undefined>> {
  const lookup = await findContracts(gateway, gift);
  if (lookup.kind !== "ok") return isBlocked(lookup) ? ok(undefined) : lookup;
  return ok(lookup.value.find(({ contractKey }) => contractKey === gift.subscriptionId));
}

/** Sends a change, and believes it only if the reply, or else the contract as read back, doesn't say otherwise. */
export async function changeAndCheck(
  gateway: Biller,
  gift: RecurringGift,
  change: ContractChange,
): Promise<Outcome<null>> {
  const outcome = await gateway.changeContract(contractRef(gift, gift.subscriptionId ?? ""), change);
  if (outcome.kind !== "ok") return outcome;
  const took = ({ amountCents = change.amountCents, token = change.token, ...rest }: Contract): boolean =>
    shows({ ...rest, amountCents, token }, change) &&
    (!change.startDate ||
      [rest.startDate ?? change.startDate, rest.nextChargeDate].includes(change.startDate));
  if (outcome.value && took(outcome.value)) return ok(null);
  const stored = await readBack(gateway, gift);
  if (stored.kind !== "ok") return unknown("unreadable", "the change could not be read back");
  return !stored.value || took(stored.value)
    ? ok(null)
    : unknown("unreadable", "the contract does not show the change");
}
