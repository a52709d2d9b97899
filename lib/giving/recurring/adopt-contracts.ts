import { raise, withdraw } from "@/lib/records/attention/items";
import { upsertDonor } from "@/lib/records/donors/upsert-donor";
import { recordEvent } from "@/lib/records/history/record-event";
import { formatMoney } from "@/lib/input/money";
import { parseEmail } from "@/lib/input/text";
import type { PaymentOrg } from "@/lib/records/orgs/find-org";
import type { Contract, Customer, PaymentGateway } from "@/lib/ports/gateway";
import { allPages } from "@/lib/ports/pages";
import { db, transaction, type RecurringGift } from "@/lib/platform/db";
import { firstDayOf } from "./mirror-renewals";
import { statusOf } from "./plan-steps";
import { recordRenewals } from "./record-renewals";
import { describeRecurring } from "./recurring-gift";

/** Undefined when the gateway doesn't say enough to write the gift down, or the books have it by now. */
async function adopt(
  org: PaymentOrg,
  gateway: PaymentGateway,
  contract: Contract,
  customer?: Customer,
): Promise<RecurringGift | undefined> {
  const { contractKey, reference, amountCents, frequency, nextChargeDate } = contract;
  const startDate = contract.startDate ?? nextChargeDate;
  const email = parseEmail(customer?.email ?? "");
  if (
    !customer ||
    !email.ok ||
    !reference ||
    !amountCents ||
    !frequency ||
    frequency === "other" ||
    !startDate
  )
    return undefined;

  const orgId = org.id;
  const { firstName = "", lastName = "", customerKey } = customer;
  const payer = { firstName, lastName, email: email.value, phone: "", address: null };
  return transaction(async (tx) => {
    const fund = await tx.fund.findFirstOrThrow({ where: { orgId, isDefault: true } });
    const [gift] = await tx.recurringGift.createManyAndReturn({
      skipDuplicates: true,
      data: {
        ...{ orgId, reference, amountCents, frequency, startDate, customerKey, payer, ...gateway.account },
        ...{ cardToken: contract.token ?? "", last4: "", cardType: "Card", cardExpiry: "" },
        donorId: await upsertDonor(orgId, payer, tx),
        fundId: fund.id,
        status: statusOf(contract),
        creation: "made",
        subscriptionId: contractKey,
        nextChargeDate: contract.active ? nextChargeDate : null,
      },
    });
    if (!gift) return undefined;
    const subject = { orgId, recurringGiftId: gift.id };
    const detail = `Contract ${contractKey} was found at the gateway under our id, and added to the books.`;
    await recordEvent(subject, { type: "recurring_gift.started", detail }, tx);
    await withdraw(orgId, ["contract_differs"], [contractKey], tx);
    await raise(
      { ...subject, kind: "contract_adopted", subject: contractKey, summary: `${describeRecurring(gift)}.` },
      tx,
    );
    return gift;
  });
}

/** Takes in contracts that carry our prefix and are not in the books, as after a restore. What can't be is flagged. */
export async function adoptContracts(
  org: PaymentOrg,
  gateway: PaymentGateway,
  contracts: Contract[],
): Promise<RecurringGift[]> {
  if (contracts.length === 0) return [];
  const wanted = new Set(contracts.map(({ customerKey }) => customerKey));
  const customers = await allPages(gateway.listCustomers, ({ customerKey }) => wanted.has(customerKey));
  const adopted: RecurringGift[] = [];
  for (const contract of contracts) {
    const { contractKey, reference, customerKey, amountCents = 0 } = contract;
    const customer =
      customers.kind === "ok" ? customers.value.find((each) => each.customerKey === customerKey) : undefined;
    const gift = await adopt(org, gateway, contract, customer);
    if (gift) adopted.push(gift);
    else if (
      !(await db().recurringGift.findFirst({ where: { orgId: org.id, reference, ...gateway.account } }))
    ) {
      const summary = `Contract ${contractKey}, of ${formatMoney(amountCents)}, has our id ${reference}, but is not in the books, and its charges are not recorded.`;
      await raise({ orgId: org.id, kind: "contract_differs", subject: contractKey, summary });
    }
  }
  for (const gift of adopted)
    await recordRenewals(org, gateway, gift, gift.subscriptionId ?? "", await firstDayOf(org));
  return adopted;
}
