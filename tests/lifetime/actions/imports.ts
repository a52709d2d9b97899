// Staff import files, some of which hold gifts that the books have, and undo imports.
import { exportGifts } from "@/lib/books/reports/export-gifts";
import { importGifts } from "@/lib/imports/import-gifts";
import { undoImport } from "@/lib/imports/undo-import";
import { dollars, giftOf, pickListedDonor, readCsv } from "../lookups";
import { Breach } from "../model/breach";
import { addDays } from "../model/days";
import { paymentsSince } from "../providers/payments";

function toCsv(records: object[]): string {
  const line = (cells) => cells.map((cell) => `"${String(cell).replaceAll('"', '""')}"`).join(",");
  return [Object.keys(records[0]), ...records.map(Object.values)].map(line).join("\n");
}

/**
 * `fresh` are the file's gifts that are new to the books. It must add those, and no others but copies of `payments`
 * that the books have yet to record. Each audit shows that those copies were removed in the end.
 */
async function importFile(life, what: string, records: object[], { fresh = [], payments = [] }) {
  if (records.length === 0) return;
  let mayCopy = 0;
  for (const payment of payments) if (!(await giftOf(payment))) mayCopy += 1;
  const options = { dryRun: false };
  const { errors, imported, importId } = await importGifts(
    life.staff,
    life.org.timeZone,
    Buffer.from(toCsv(records)),
    options,
  );
  life.note(what, `${records.length} rows, ${imported} added`);
  if (errors.length > 0) throw new Error(`The import was refused: ${JSON.stringify(errors)}`);
  if (imported < fresh.length || imported > fresh.length + mayCopy)
    throw new Breach("in the books once", `An import added ${imported} gifts, and ${fresh.length} were new.`);
  life.records.gifts.push(...fresh.map((gift) => ({ ...gift, importId })));
}

/** Gifts that were made through another system, as the model keeps them. */
async function giftsElsewhere(life, dice, prefix: string) {
  const gifts = [];
  for (let left = dice.between(1, 4); left > 0; left--) {
    const donor = await pickListedDonor(life, dice);
    const day = addDays(life.today(), -dice.between(2, 400));
    const sourceId = `${prefix}${dice.between(10 ** 11, 10 ** 12)}`;
    if (donor)
      gifts.push({
        email: donor.email,
        day,
        cents: dice.between(500, 40_000),
        method: "card",
        stands: true,
        sourceId,
      });
  }
  return gifts;
}

/** The file overlaps the last ones. */
async function importOtherSystem(life, dice) {
  const fresh = await giftsElsewhere(life, dice, "OLD");
  const isKnown = ({ sourceId, stands, email }) =>
    sourceId?.startsWith("OLD") && stands && !life.donors.get(email).hasLeft;
  const records = [...life.records.gifts.filter(isKnown).slice(-3), ...fresh].map(
    ({ email, day, cents, sourceId }) => ({
      "Transaction ID": sourceId,
      Date: day,
      "First Name": life.donors.get(email).firstName,
      "Last Name": life.donors.get(email).lastName,
      Email: email,
      Amount: dollars(cents),
      Fund: "Tithes",
    }),
  );
  await importFile(life, "another system's file imported", records, { fresh });
}

function stripeRow(life, { id, intentId = "", time, cents, refundedCents = 0, email }) {
  const { firstName, lastName } = life.donors.get(email);
  return {
    id,
    "Created (UTC)": time,
    Amount: dollars(cents),
    "Amount Refunded": dollars(refundedCents),
    Currency: "usd",
    "Statement Descriptor": "CHAPEL",
    Status: "Paid",
    "Card Name": `${firstName} ${lastName}`,
    "Customer Email": email,
    "PaymentIntent ID": intentId,
  };
}

/** It holds the month's gifts that were taken here, and some that another system took. */
async function importStripeExport(life, dice) {
  const payments = paymentsSince(life, 30).filter((each) => each.intent && each.state().status === "paid");
  const takenHere = payments.map((payment) => ({
    ...payment.state(),
    id: payment.charge.id,
    intentId: payment.id,
    time: new Date(payment.at).toISOString().slice(0, 16).replace("T", " "),
    email: payment.agreement.email,
  }));
  const fresh = await giftsElsewhere(life, dice, "ch_");
  // At this hour it is the same day in each of the drill's time zones.
  const takenElsewhere = fresh.map((gift) => ({ ...gift, id: gift.sourceId, time: `${gift.day} 12:00` }));
  const records = [...takenHere, ...takenElsewhere].map((row) => stripeRow(life, row));
  await importFile(life, "Stripe's export imported", records, { fresh, payments });
}

export async function exportRecentGifts(life) {
  const filter = { mode: "production", from: addDays(life.today(), -30) };
  return readCsv(exportGifts(life.staff, filter));
}

/** After a move to a time zone further west, a gift of today may be dated tomorrow, and an import would refuse it. */
const isDatedAhead = (life, records) => records.some((row) => row.Date > life.today());

async function importOwnExport(life) {
  const records = await exportRecentGifts(life);
  if (!isDatedAhead(life, records)) await importFile(life, "own export imported", records, {});
}

/** Staff keep its online gifts, of which the lost ones come back under new ids, before the import or after it. */
async function importExportFromBeforeRestore(life) {
  const online = life.exportBeforeRestore.filter((row) => row["Connection ID"] && row.Status === "succeeded");
  if (isDatedAhead(life, online)) return;
  life.exportBeforeRestore = undefined;
  const payments = paymentsSince(life, 60).filter(({ wasLost }) => wasLost);
  await importFile(life, "export from before a restore imported", online, { payments });
}

async function undo(life, dice) {
  const imported = life.records.gifts.filter(({ importId, stands }) => importId && stands);
  const importId = dice.pick(imported)?.importId;
  if (!importId) return;
  const { removed } = await undoImport(life.staff, importId);
  for (const gift of imported) if (gift.importId === importId) gift.stands = false;
  life.note("import undone", `${removed} gifts`);
}

export const IMPORTS = {
  "staff import another system's file": { perDay: 0.04, run: importOtherSystem },
  "staff import Stripe's export": { perDay: 0.03, run: importStripeExport },
  "staff import Almoner's own export": { perDay: 0.025, run: importOwnExport },
  "staff import an export from before a restore": {
    perDay: (life) => (life.exportBeforeRestore ? 0.4 : 0),
    run: importExportFromBeforeRestore,
  },
  "staff undo an import": { perDay: 0.025, run: undo },
};
