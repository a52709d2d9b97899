import { reconcile } from "@/lib/books/reconcile/reconcile";
import { give } from "@/lib/giving/checkout/give";
import { tokenizeAccount } from "@/lib/giving/instruments/tokenize-account";
import { tokenizeCard } from "@/lib/giving/instruments/tokenize-card";
import { changeRecurringGift } from "@/lib/giving/recurring/change-recurring-gift";
import { recurringGiftById } from "@/lib/giving/recurring/recurring-gift";
import { refundGift } from "@/lib/giving/refunds/refund-gift";
import type { Organization } from "@/lib/platform/db";
import { refreshSpans } from "@/lib/records/donors/spans";
import { listFunds } from "@/lib/records/funds/funds";
import type { Actor } from "@/lib/records/history/audit";
import { newReference } from "@/lib/records/orgs/new-reference";
import { record, type Merchant } from "@/simulator/syntch/state";
import { seedBooks } from "./demo-books";
import { SCHOOL_FUND } from "./demo-look";
import { cycle, DOLLARS, person, seedPast } from "./demo-past";

async function giveByBank({ id: orgId }: Organization, index: number): Promise<void> {
  const { address: billingAddress, ...donor } = person(index);
  const typed = { routingNumber: "110000000", accountNumber: "000123456789", accountType: "checking" };
  const account = await tokenizeAccount({ ...typed, orgId, nameOnAccount: donor.lastName }, "demo");
  const token = account.kind === "ok" ? account.value.token : "";
  const monthly = { isRecurring: true, frequency: "monthly", bankAuthorized: true };
  await give({ ...monthly, orgId, token, amount: 400, donor, billingAddress }, "192.0.2.1");
}

/** The past, and then today's gifts, which go through the simulator as any would. */
export async function seedGiving(
  actor: Actor,
  org: Organization,
  merchant: Merchant,
  connectionId: string,
): Promise<void> {
  const funds = await listFunds(org.id);
  const school = funds.find(({ name }) => name === SCHOOL_FUND);
  const churchFunds = funds.filter((fund) => fund !== school);
  await seedPast({ org, merchant, connectionId, funds: churchFunds });
  await seedBooks(actor, org, churchFunds);

  const giveNow = async (
    index: number,
    cardNumber: string,
    frequency?: string,
    fundId?: string,
    amount = cycle(DOLLARS, index),
  ): ReturnType<typeof give> => {
    const { address, ...donor } = person(index);
    const card = await tokenizeCard(
      {
        orgId: org.id,
        cardNumber,
        expiryMonth: 12,
        expiryYear: new Date().getFullYear() + 3,
        cvv: "123",
        billingZip: "30101",
        fundId,
      },
      "demo",
    );
    const token = card.kind === "ok" ? card.value.token : "";
    return give(
      {
        orgId: org.id,
        token,
        fundId,
        amount,
        donor,
        billingAddress: address,
        isRecurring: Boolean(frequency),
        frequency,
      },
      "demo",
    );
  };
  const visa = "4111111111111111";
  for (const [index, frequency] of ["weekly", "monthly", "monthly", "weekly", "yearly"].entries())
    await giveNow(index, visa, frequency);
  const paused = await giveNow(5, visa, "monthly");
  await changeRecurringGift(actor, await recurringGiftById(org.id, paused.recurringGiftId ?? ""), {
    kind: "pause",
  });
  await giveNow(9, visa, "monthly", school?.id);
  await giveNow(10, visa, undefined, school?.id);
  await giveNow(11, visa, undefined, undefined, 12_000);
  await giveByBank(org, 7);
  await giveNow(6, "4000000000009995");
  await refundGift(actor, {
    donationId: (await giveNow(8, visa)).donationId ?? "",
    amountCents: 5000,
    idempotencyKey: "demo",
  });
  // A charge that only the gateway knows of, for the comparison to find.
  record(merchant, { type: "Sale", cents: 3500, invoiceNumber: newReference(org), last4: "1111" });
  await reconcile(org);
  await refreshSpans();
}
