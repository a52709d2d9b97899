// A year of made-up giving. Card gifts are put in the simulator's ledger too, so they can be refunded and compared.
import { tokenizeCard } from "@/lib/giving/instruments/tokenize-card";
import { give } from "@/lib/giving/checkout/give";
import { recordGift } from "@/lib/giving/gifts/record-gift";
import { upsertDonor } from "@/lib/records/donors/upsert-donor";
import { listFunds, saveFund } from "@/lib/records/funds/funds";
import type { Actor } from "@/lib/records/history/audit";
import { SYSTEM } from "@/lib/records/history/record-event";
import { addDays, dayIn, middayOf } from "@/lib/input/days";
import { newReference } from "@/lib/records/orgs/new-reference";
import type { Payer } from "@/lib/ports/gateway";
import { db, type Fund, type Organization } from "@/lib/platform/db";
import { reconcile } from "@/lib/books/reconcile/reconcile";
import { changeRecurringGift } from "@/lib/giving/recurring/change-recurring-gift";
import { recurringGiftById } from "@/lib/giving/recurring/recurring-gift";
import { refundGift } from "@/lib/giving/refunds/refund-gift";
import { settle } from "@/simulator/billing";
import { record, type Merchant } from "@/simulator/state";

const FIRST_NAMES = [
  "Alex",
  "Bea",
  "Carlos",
  "Dana",
  "Eun-ji",
  "Femi",
  "Grace",
  "Hal",
  "Inés",
  "Jo",
  "Kofi",
  "Lena",
  "Micah",
  "Noor",
  "Otis",
  "Priya",
  "Quinn",
];
const LAST_NAMES = ["Example", "Sample", "Placeholder", "Madeup", "Specimen"];
const DOLLARS = [25, 50, 100, 20, 250, 75, 50, 10, 150, 40, 500];

export const SCHOOL_FUND = "School Fund";

const cycle = <T>(items: T[], index: number): T => items[index % items.length] as T;

function person(index: number): Payer {
  const [firstName, lastName] = [cycle(FIRST_NAMES, index), cycle(LAST_NAMES, index)];
  const address = {
    address1: `${index + 1} Sample Lane`,
    address2: "",
    city: "Anytown",
    state: "GA",
    postalCode: "30101",
    countryCode: "US",
  };
  return {
    firstName,
    lastName,
    email: `${firstName}.${lastName}@example.org`.toLowerCase().replace("é", "e"),
    phone: "",
    address,
  };
}

async function seedPastYear(
  actor: Actor,
  org: Organization,
  merchant: Merchant,
  connectionId: string,
  funds: Fund[],
): Promise<void> {
  const today = dayIn(org.timeZone);
  for (let index = 0; index < 365; index++) {
    const giftDate = addDays(today, index - 365);
    const payer = person((index * 7) % 34);
    const { firstName, lastName, email } = payer;
    const fundId = cycle(
      [0, 1, 0, 2, 0, 0, 3].map((place) => cycle(funds, place).id),
      index,
    );
    const amountCents =
      cycle(DOLLARS, index * 3 + Math.floor(index / 23)) * (/-(04|12)-/.test(giftDate) ? 200 : 100);
    const donorId = await upsertDonor(org.id, payer, db());
    const [invoiceNumber, gaveAt, last4] = [
      newReference(org),
      middayOf(giftDate),
      cycle(["1111", "4444"], index),
    ];
    const sale = record(
      merchant,
      { type: "Sale", cents: amountCents, invoiceNumber, last4 },
      undefined,
      gaveAt.getTime(),
    );
    const { id } = await db().donation.create({
      data: {
        ...{
          donorId,
          fundId,
          amountCents,
          firstName,
          lastName,
          email,
          giftDate,
          gaveAt,
          invoiceNumber,
          last4,
        },
        orgId: org.id,
        source: "online",
        status: "succeeded",
        connectionId,
        mode: "sandbox",
        merchantKey: merchant.merchantKey,
        transactionId: String(sale.pnRef),
        processorMessage: sale.message,
        cardType: cycle(["Visa", "MasterCard"], index),
      },
    });
    await db().giftEvent.create({
      data: {
        orgId: org.id,
        donationId: id,
        type: "note",
        detail: "Made up for the demo.",
        actor: SYSTEM,
        at: gaveAt,
      },
    });
    // Statements count only live gifts, so there are checks as well.
    if (index % 5 === 0) {
      const check = {
        ...person(index % 8),
        amount: cycle(DOLLARS, index + 2),
        date: giftDate,
        method: "check",
        reference: String(1000 + index),
        fundId,
        formKey: id,
      };
      await recordGift(actor, org, check);
    }
  }
  settle(merchant);
}

export async function seedGiving(
  actor: Actor,
  org: Organization,
  merchant: Merchant,
  connectionId: string,
): Promise<void> {
  for (const name of ["Food Pantry", "Missions", "Building Fund"]) await saveFund(actor, "", { name });
  const funds = await listFunds(org.id);
  const school = funds.find(({ name }) => name === SCHOOL_FUND);
  await seedPastYear(
    actor,
    org,
    merchant,
    connectionId,
    funds.filter((fund) => fund !== school),
  );

  const giveNow = async (
    index: number,
    cardNumber: string,
    frequency?: string,
    fundId?: string,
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
        amount: cycle(DOLLARS, index),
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
  await giveNow(6, "4000000000009995");
  await refundGift(actor, {
    donationId: (await giveNow(8, visa)).donationId ?? "",
    amountCents: 5000,
    idempotencyKey: "demo",
  });
  // A charge that only the gateway knows of, for the comparison to find.
  record(merchant, { type: "Sale", cents: 3500, invoiceNumber: newReference(org), last4: "1111" });
  await reconcile(org);
}
