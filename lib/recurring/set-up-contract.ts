import { formatDay } from "@/lib/input/days";
import type { PaymentOrg } from "@/lib/orgs/find-org";
import { billsAsAsked, type Contract, type PaymentGateway } from "@/lib/payments/gateway";
import { ok, type Outcome } from "@/lib/payments/outcomes";
import { db, type RecurringGift } from "@/lib/platform/db";
import { deleteContracts, findContracts, withNextDay } from "./contract-steps";
import { moveRecurringGift } from "./move-recurring-gift";
import { payerOf } from "./recurring-gift";

async function adopt(gift: RecurringGift, contract: Contract, askedDay: string): Promise<Outcome<null>> {
  const startDate = contract.nextChargeDate ?? askedDay;
  const data = { subscriptionId: contract.contractKey, nextChargeDate: startDate, startDate };
  const detail = `Contract ${contract.contractKey} was set up. Its first charge is on ${formatDay(startDate)}.`;
  // If it was cancelled in the meantime, the key is still needed to delete the contract.
  if (!(await moveRecurringGift(gift, "start", { detail, data }))) {
    await db().recurringGift.update({
      where: { id: gift.id },
      data: { subscriptionId: contract.contractKey },
    });
  }
  return ok(null);
}

/** After a lost reply: the contract that the earlier request made, if it made a right one. Wrong ones are deleted. */
async function recover(gateway: PaymentGateway, gift: RecurringGift): Promise<Outcome<Contract | undefined>> {
  const lookup = await findContracts(gateway, gift);
  if (lookup.kind !== "ok") return lookup;
  const right = lookup.value.find((contract) => billsAsAsked(contract, gift));
  const removal = await deleteContracts(
    gateway,
    gift,
    lookup.value.filter((contract) => contract !== right).map(({ contractKey }) => contractKey),
  );
  return removal.kind === "ok" ? ok(right) : removal;
}

export async function setUpContract(
  org: PaymentOrg,
  gateway: PaymentGateway,
  gift: RecurringGift,
): Promise<Outcome<null>> {
  const where = { id: gift.id };
  if (gift.createSent) {
    const earlier = await recover(gateway, gift);
    if (earlier.kind !== "ok") return earlier;
    if (earlier.value) return adopt(gift, earlier.value, gift.startDate);
  }
  const payer = payerOf(gift);
  const customer = gift.customerKey ? ok(gift.customerKey) : await gateway.ensureCustomer(payer);
  if (customer.kind !== "ok") return customer;

  const customerKey = customer.value;
  await db().recurringGift.update({ where, data: { customerKey, createSent: true } });
  const { reference, cardToken: token, amountCents, frequency } = gift;
  const contract = {
    reference,
    customerKey,
    token,
    amountCents,
    frequency,
    email: payer.email,
    description: `Recurring gift to ${org.name}`,
  };
  const [created, day] = await withNextDay(gift, org.timeZone, (startDate) =>
    gateway.createContract({ ...contract, startDate }),
  );
  if (created.kind === "ok") return adopt(gift, created.value, day);
  if (created.kind !== "unknown") await db().recurringGift.update({ where, data: { createSent: false } });
  return created;
}
