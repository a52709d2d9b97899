// Two years of made-up giving. Card gifts are put in the simulator's ledger too, so they can be refunded and compared.
import { randomUUID } from "node:crypto";
import { addDays, dayIn, middayOf, weekdayOf, type Day } from "@/lib/input/days";
import { db, type Fund, type Organization } from "@/lib/platform/db";
import type { Payer } from "@/lib/ports/charges";
import { upsertDonor } from "@/lib/records/donors/upsert-donor";
import { SYSTEM } from "@/lib/records/history/record-event";
import { newReference } from "@/lib/records/orgs/new-reference";
import { settle } from "@/simulator/syntch/billing";
import { record, type Merchant } from "@/simulator/syntch/state";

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
export const DOLLARS = [25, 50, 100, 20, 250, 75, 50, 10, 150, 40, 500];

const [DAYS, DONORS] = [730, 47];

export const cycle = <T>(items: T[], index: number): T => items[index % items.length] as T;

export function person(index: number): Payer {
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
    phone: `(770) 555-01${String(index).padStart(2, "0")}`,
    address,
  };
}

/** Uneven, and the same in every demo. */
const scatter = (seed: number, below: number): number =>
  Math.floor(Math.abs(Math.sin(seed + 1)) * 1e6) % below;

/** Most are regulars. A few stopped half a year ago, and a few have just arrived. */
function giverOf(serial: number, daysAgo: number): number {
  const index = scatter(serial, 40);
  if (daysAgo > 180 && index % 10 === 0) return 40 + index / 10;
  return daysAgo < 25 && index % 5 === 0 ? 44 + (serial % 3) : index;
}

/** Most come on Sunday, more around Easter and Christmas, and more this year than last. */
function giftsOn(day: Day, daysAgo: number): number {
  const usual = weekdayOf(day) === 0 ? 6 + Number(daysAgo < 364) : Number(scatter(daysAgo, 5) < 2);
  return /-(04|12)-/.test(day) ? Math.ceil(usual * 1.4) : usual;
}

interface Setting {
  org: Organization;
  merchant: Merchant;
  connectionId: string;
  funds: Fund[];
}

export async function seedPast({ org, merchant, connectionId, funds }: Setting): Promise<void> {
  const today = dayIn(org.timeZone);
  const donorIds: string[] = [];
  for (let index = 0; index < DONORS; index++) donorIds.push(await upsertDonor(org.id, person(index), db()));
  const fundOf = (serial: number): string => cycle(funds, cycle([0, 1, 0, 2, 0, 0, 3, 0, 1], serial)).id;

  const days = Array.from(
    { length: DAYS },
    (_, index) => [addDays(today, index - DAYS), DAYS - index] as const,
  );
  const gifts = days
    .flatMap(([day, daysAgo]) => Array.from({ length: giftsOn(day, daysAgo) }, () => [day, daysAgo] as const))
    .map(([giftDate, daysAgo], serial) => {
      const giver = giverOf(serial, daysAgo);
      const { firstName, lastName, email } = person(giver);
      const [invoiceNumber, gaveAt, last4] = [
        newReference(org),
        middayOf(giftDate),
        cycle(["1111", "4444"], giver),
      ];
      const amountCents = 100 * cycle(DOLLARS, serial * 3);
      const sale = record(
        merchant,
        { type: "Sale", cents: amountCents, invoiceNumber, last4 },
        undefined,
        gaveAt.getTime(),
      );
      return {
        ...{
          id: randomUUID(),
          orgId: org.id,
          donorId: donorIds[giver],
          fundId: fundOf(serial),
          connectionId,
        },
        ...{ amountCents, firstName, lastName, email, giftDate, gaveAt, invoiceNumber, last4 },
        ...({ source: "online", status: "succeeded", mode: "sandbox" } as const),
        merchantKey: merchant.merchantKey,
        transactionId: String(sale.pnRef),
        processorMessage: sale.message,
        cardType: cycle(["Visa", "MasterCard"], giver),
      };
    });
  await db().donation.createMany({ data: gifts });
  const note = { orgId: org.id, type: "note", detail: "Made up for the demo.", actor: SYSTEM };
  await db().giftEvent.createMany({
    data: gifts.map(({ id, gaveAt }) => ({ ...note, donationId: id, at: gaveAt })),
  });
  settle(merchant);
  // Deposits are read from when the organization began.
  await db().organization.update({
    where: { id: org.id },
    data: { createdAt: middayOf(addDays(today, -30)) },
  });
}
