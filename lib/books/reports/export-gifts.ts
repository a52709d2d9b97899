import type { GiftFilter } from "@/lib/giving/gifts/gift-filter";
import { describeMethod, publicStatus } from "@/lib/giving/gifts/describe-gift";
import { listGifts, type GiftRow } from "@/lib/giving/gifts/list-gifts";
import { audit, type Actor } from "@/lib/records/history/audit";
import { notDeductibleByFund } from "@/lib/books/statements/deductible";
import { formatDecimal } from "@/lib/input/money";
import { ANONYMOUS } from "@/lib/input/names";
import { storedAddress } from "@/lib/input/people";
import { ADDRESS_COLUMNS, CSV_PAGE, writeCsv, type Addressed, type CsvColumns } from "./csv";

/** A gift as far as one fund is concerned. It points at the gift, since copying one costs more than writing it. */
interface Row extends Addressed {
  gift: GiftRow;
  part: GiftRow["allocations"][number];
  notDeductibleCents: number;
}

function rowsOf(gift: GiftRow): Row[] {
  const place = gift.address ? storedAddress(gift.address) : null;
  const notDeductible = notDeductibleByFund(gift);
  return gift.allocations.map((part, at) => ({
    gift,
    part,
    place,
    notDeductibleCents: notDeductible[at] ?? 0,
  }));
}

const COLUMNS: CsvColumns<Row> = {
  Date: ({ gift }) => gift.giftDate,
  "First Name": ({ gift }) => (gift.donorId ? gift.firstName : gift.firstName || ANONYMOUS),
  "Last Name": ({ gift }) => gift.lastName,
  Email: ({ gift }) => gift.email,
  Amount: ({ part }) => formatDecimal(part.amountCents),
  "Fee Covered": ({ part }) => formatDecimal(part.feeCents),
  Refunded: ({ part }) => formatDecimal(part.refundedCents),
  Net: ({ part }) => formatDecimal(part.netCents),
  Fund: ({ part }) => part.fundName,
  Status: ({ gift }) => publicStatus(gift),
  // In words, since a spreadsheet would drop the zeros of last four digits like 0002.
  Method: ({ gift }) => describeMethod(gift),
  Source: ({ gift }) => gift.source,
  Mode: ({ gift }) => (gift.mode === "production" ? "live" : "sandbox"),
  Note: ({ gift }) => gift.note,
  Reference: ({ gift }) => gift.reference,
  "Transaction ID": ({ gift }) => gift.transactionId,
  "Invoice Number": ({ gift }) => gift.invoiceNumber,
  "Recurring Gift ID": ({ gift }) => gift.recurringGiftId,
  "Gift ID": ({ gift }) => gift.id,
  "Connection ID": ({ gift }) => gift.connectionId,
  ...ADDRESS_COLUMNS,
  "Donor ID": ({ gift }) => gift.donorId,
  "Name on Gift": ({ gift }) => gift.givenBy,
  "Not Deductible": ({ notDeductibleCents }) => formatDecimal(notDeductibleCents),
  "Received in Return": ({ gift, part }) => gift.benefit || (part.deductible ? "" : part.fundName),
  "Stock or Goods": ({ gift }) => gift.description,
};

/** A split gift has a row for each fund, so that the columns add up by fund as they do in all. */
export async function* exportGifts(actor: Actor, filter: GiftFilter): AsyncGenerator<string> {
  const used = Object.entries(filter).filter(([, value]) => value);
  await audit(actor, "Exported gifts", used.map(([name, value]) => `${name}: ${value}`).join(", "));
  const isWanted = ({ part }: Row): boolean => !filter.fund || part.fundId === filter.fund.toLowerCase();
  yield* writeCsv(COLUMNS, async (cursor) => {
    const { items, nextCursor } = await listGifts(actor.orgId, filter, { cursor, limit: CSV_PAGE });
    return { items: items.flatMap(rowsOf).filter(isWanted), nextCursor };
  });
}
