import { stringify } from "csv-stringify/sync";
import type { GiftFilter } from "@/lib/giving/gifts/gift-filter";
import {
  describeMethod,
  listGifts,
  netCents,
  publicStatus,
  type GiftRow,
} from "@/lib/giving/gifts/list-gifts";
import { audit, type Actor } from "@/lib/records/history/audit";
import { formatDecimal } from "@/lib/input/money";

const BATCH = 500;

const COLUMNS: Record<string, (gift: GiftRow) => string | null> = {
  Date: (gift) => gift.giftDate,
  "First Name": (gift) => gift.firstName,
  "Last Name": (gift) => gift.lastName,
  Email: (gift) => gift.email,
  Amount: (gift) => formatDecimal(gift.amountCents),
  "Fee Covered": (gift) => formatDecimal(gift.feeCents),
  Refunded: (gift) => formatDecimal(gift.refundedCents),
  Net: (gift) => formatDecimal(netCents(gift)),
  Fund: (gift) => gift.fundName,
  Status: publicStatus,
  // In words, since a spreadsheet would drop the zeros of last four digits like 0002.
  Method: describeMethod,
  Source: (gift) => gift.source,
  Mode: (gift) => (gift.mode === "production" ? "live" : "sandbox"),
  Note: (gift) => gift.note,
  Reference: (gift) => gift.reference,
  "Transaction ID": (gift) => gift.transactionId,
  "Invoice Number": (gift) => gift.invoiceNumber,
  "Recurring Gift ID": (gift) => gift.recurringGiftId,
  "Gift ID": (gift) => gift.id,
  "Connection ID": (gift) => gift.connectionId,
};

// Excel splits on semicolons or tabs in some locales, which would free a formula from the middle of a cell.
const OPTIONS = { record_delimiter: "windows", escape_formulas: true, quoted_match: /[;\t\r\n]/ } as const;

/** The CSV in pieces, holding one batch of gifts at a time. The byte-order mark tells Excel that it is UTF-8. */
export async function* exportGifts(actor: Actor, filter: GiftFilter): AsyncGenerator<string> {
  const used = Object.entries(filter).filter(([, value]) => value);
  await audit(actor, "Exported gifts", used.map(([name, value]) => `${name}: ${value}`).join(", "));
  yield stringify([Object.keys(COLUMNS)], { ...OPTIONS, bom: true });
  const cells = Object.values(COLUMNS);
  let cursor: string | undefined;
  do {
    const page = await listGifts(actor.orgId, filter, { cursor, limit: BATCH });
    yield stringify(
      page.items.map((gift) => cells.map((cell) => cell(gift))),
      OPTIONS,
    );
    cursor = page.nextCursor ?? undefined;
  } while (cursor);
}
