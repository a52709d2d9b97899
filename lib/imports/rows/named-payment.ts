// Finds in a row the ids by which a payment that was taken here would be known.
import type { Day } from "@/lib/input/days";
import { isUuid } from "@/lib/input/text";
import type { Layout } from "../layout/find-layout";
import { placesOf } from "../layout/match-headings";
import { plainWords } from "../layout/words";
import type { Cells } from "./cells";

export interface NamedPayment {
  /** The id that a provider's reports give it, or its refund. */
  paymentId?: string;
  /** Stripe's second id for it, which is the one that Stripe's exports lead with. */
  chargeId?: string;
  invoiceNumber?: string;
  /** Only our own export has it. */
  connectionId?: string;
  paidAt?: string;
}

/** What tells the organization's own payments from others. */
export interface OwnPayments {
  referencePrefix: string;
  /** No row before this day can have been taken here. */
  firstDay: Day;
}

const HOLDS_IDS = /\b(id|invoice|metadata|description|reference|source|order|transaction|charge|intent)\b/;
/** A renewal's row may name the first payment of its series too. */
const NAMES_ANOTHER = /\b(original|parent|related|first|previous|recurring|subscription)\b/;
const TRANSACTION_HEADINGS = "gateway transaction id|processor transaction id|pnref|transaction id";

const STRIPE_PAYMENT = /\b(?:pi|re|pyr)_[A-Za-z\d]{6,100}\b/;
const STRIPE_CHARGE = /\b(?:ch|py)_[A-Za-z\d]{6,100}\b/;
const PLAIN_ID = /^[A-Za-z\d-]{1,50}$/;
const TIME = /^(\d{4}-\d\d-\d\d)[ T](\d\d:\d\d(?::\d\d)?)$/;

function timeOf(cells: Cells, { zone }: Layout): string | undefined {
  const [, day, time] = (zone === "UTC" && TIME.exec(cells.get("date"))) || [];
  const instant = `${day}T${time}Z`;
  return day && !Number.isNaN(Date.parse(instant)) ? instant : undefined;
}

export type PaymentReader = (cells: Cells, day: Day, isRefund: boolean) => NamedPayment | undefined;

export function paymentReader(layout: Layout, { referencePrefix, firstDay }: OwnPayments): PaymentReader {
  const { headings, columns, system } = layout;
  const places = [...headings.map(plainWords).entries()]
    .filter(
      ([place, words]) => place === columns.sourceId || (HOLDS_IDS.test(words) && !NAMES_ANOTHER.test(words)),
    )
    .map(([place]) => place);
  const [transactionPlace] = placesOf(layout, TRANSACTION_HEADINGS);
  const [connectionPlace] = system?.isOwn ? placesOf(layout, "connection id") : [];
  const invoice = new RegExp(`\\b${referencePrefix}[A-Z\\d]{6,30}\\b`);

  return (cells, day, isRefund) => {
    if (day < firstDay) return undefined;
    let text = isRefund ? cells.get("refersTo") : "";
    for (const place of places) text += ` ${cells.at(place)}`;
    const paymentId = (STRIPE_PAYMENT.exec(text) ?? PLAIN_ID.exec(cells.at(transactionPlace)))?.[0];
    const chargeId = STRIPE_CHARGE.exec(text)?.[0];
    const invoiceNumber = invoice.exec(text)?.[0];
    if (!paymentId && !chargeId && !invoiceNumber) return undefined;
    const connectionId = cells.at(connectionPlace);
    return {
      paymentId,
      chargeId,
      invoiceNumber,
      connectionId: isUuid(connectionId) ? connectionId : undefined,
      paidAt: chargeId && timeOf(cells, layout),
    };
  };
}
