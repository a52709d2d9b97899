import { subjectAt } from "@/lib/connections/accounts/connection";
import { whereAt, type PaymentOrg } from "@/lib/connections/accounts/payment-org";
import type { Biller } from "@/lib/connections/calls/gateway-for";
import { formatMoney } from "@/lib/input/money";
import { parseEmail } from "@/lib/input/text";
import { db, transaction, type RecurringGift } from "@/lib/platform/db";
import type { Contract, Customer } from "@/lib/ports/gateway";
import { allPages } from "@/lib/ports/pages";
import { raise, withdraw } from "@/lib/records/attention/items";
import { upsertDonor } from "@/lib/records/donors/upsert-donor";
import { recordEvent } from "@/lib/records/history/record-event";
import { firstDayOf } from "./mirror-renewals";
import { statusOf } from "./plan-steps";
import { recordRenewals } from "./record-renewals";
import { describeRecurring } from "./recurring-gift";

/** Undefined when the gateway doesn't say enough to write the gift down, or the books have it by now. */
async function adopt(
  org: PaymentOrg,
  gateway: Biller,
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
        ...{ orgId, reference, amountCents, frequency, startDate, customerKey, payer, ...gateway.place },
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
    const itemSubject = subjectAt(gift.connectionId, contractKey);
    await withdraw(orgId, ["contract_differs"], [itemSubject], tx);
    await raise(
      { ...subject, kind: "contract_adopted", subject: itemSubject, summary: `${describeRecurring(gift)}.` },
      tx,
    );
    return gift;
  });
}

/** Takes in contracts that carry our prefix and are not in the books, as after a restore. What can't be is flagged. */
export async function adoptContracts(
  org: PaymentOrg,
  gateway: Biller,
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
    else if (!(await db().recurringGift.findFirst({ where: { orgId: org.id, reference } }))) {
      const { connectionId } = gateway.place;
      const summary = `${whereAt(org, connectionId)}Contract ${contractKey}, of ${formatMoney(amountCents)}, has our id ${reference}, but is not in the books, and its charges are not recorded.`;
      await raise({
        orgId: org.id,
        kind: "contract_differs",
        subject: subjectAt(connectionId, contractKey),
        summary,
      });
    }
  }
  for (const gift of adopted)
    await recordRenewals(org, gateway, gift, gift.subscriptionId ?? "", await firstDayOf(org));
  return adopted;
}
