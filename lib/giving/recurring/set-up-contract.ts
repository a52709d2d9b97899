import type { PaymentOrg } from "@/lib/connections/accounts/payment-org";
import type { Biller } from "@/lib/connections/calls/gateway-for";
import { formatDay, nextOnSchedule, type Day } from "@/lib/input/days";
import { db, type RecurringGift } from "@/lib/platform/db";
import { billsAsAsked, type Contract } from "@/lib/ports/gateway";
import { ok, type Declined, type Outcome } from "@/lib/ports/outcomes";
import { deleteContracts, findContracts, withNextDay } from "./contract-steps";
import { moveRecurringGift } from "./move-recurring-gift";
import { payerOf } from "./recurring-gift";
import { anchorOf } from "./schedule";

const NOT_AFTER_RESTORE: Declined = {
  kind: "declined",
  message: "The gateway has no contract for it, and after a restore we can’t tell whether it was cancelled.",
};

async function start(gift: RecurringGift, contract: Contract, askedDay: Day): Promise<Outcome<null>> {
  const nextChargeDate = contract.nextChargeDate ?? askedDay;
  const keys = {
    subscriptionId: contract.contractKey,
    customerKey: contract.customerKey,
    creation: "made",
  } as const;
  const data = { ...keys, nextChargeDate, startDate: anchorOf({ ...gift, startDate: askedDay }, contract) };
  const detail = `Contract ${contract.contractKey} was set up. Its first charge is on ${formatDay(nextChargeDate)}.`;
  // If it was cancelled in the meantime, the keys are still needed to delete the contract.
  if (!(await moveRecurringGift(gift, "start", { detail, data })))
    await db().recurringGift.update({ where: { id: gift.id }, data: keys });
  return ok(null);
}

/** After a lost reply: the contract that the earlier request made, if it made a right one. Wrong ones are deleted. */
async function recover(gateway: Biller, gift: RecurringGift): Promise<Outcome<Contract | undefined>> {
  const lookup = await findContracts(gateway, gift);
  if (lookup.kind !== "ok") return lookup;
  // Since the backup, the donor may have changed its terms.
  if (gift.creation === "look_only") return ok(lookup.value[0]);
  const right = lookup.value.find((contract) => billsAsAsked(contract, gift));
  const removal = await deleteContracts(
    gateway,
    gift,
    lookup.value.filter((contract) => contract !== right).map(({ contractKey }) => contractKey),
  );
  return removal.kind === "ok" ? ok(right) : removal;
}

async function create(
  org: PaymentOrg,
  gateway: Biller,
  gift: RecurringGift,
  customerKey: string,
): Promise<Outcome<null>> {
  const where = { id: gift.id };
  await db().recurringGift.update({ where, data: { customerKey, creation: "in_doubt" } });
  const { reference, cardToken: token, amountCents, frequency } = gift;
  const contract = {
    ...{ reference, customerKey, token, amountCents, frequency },
    email: payerOf(gift).email,
    description: `Recurring gift to ${org.name}`,
  };
  // Days that have passed are skipped, never billed late.
  const [created, day] = await withNextDay(
    org.timeZone,
    (earliest) => nextOnSchedule(gift.startDate, frequency, earliest),
    (startDate) => gateway.createContract({ ...contract, startDate }),
  );
  if (created.kind === "ok") return start(gift, created.value, day);
  if (created.kind !== "unknown") await db().recurringGift.update({ where, data: { creation: "not_sent" } });
  return created;
}

export async function setUpContract(
  org: PaymentOrg,
  gateway: Biller,
  gift: RecurringGift,
): Promise<Outcome<null>> {
  const earlier = await recover(gateway, gift);
  if (earlier.kind !== "ok") return earlier;
  if (earlier.value) return start(gift, earlier.value, gift.startDate);
  if (gift.creation === "look_only") return NOT_AFTER_RESTORE;

  const customer = gift.customerKey ? ok(gift.customerKey) : await gateway.ensureCustomer(payerOf(gift));
  if (customer.kind !== "ok") return customer;
  const outcome = await create(org, gateway, gift, customer.value);
  if (outcome.kind !== "declined" || !outcome.gone) return outcome;

  // The customer was deleted or switched off in the gateway's portal.
  const replacement = await gateway.ensureCustomer(payerOf(gift), customer.value);
  return replacement.kind === "ok" ? create(org, gateway, gift, replacement.value) : replacement;
}
