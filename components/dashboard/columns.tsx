import type { ReactNode } from "react";
import { StatusBadge } from "@/components/ui/status-badge";
import { describeMethodOrCheck, publicStatus } from "@/lib/giving/gifts/describe-gift";
import { type GiftRow } from "@/lib/giving/gifts/list-gifts";
import { formatDay, howOften } from "@/lib/input/days";
import { formatMoney } from "@/lib/input/money";
import { ANONYMOUS } from "@/lib/input/names";
import { capitalized, fullName, listed } from "@/lib/input/text";
import type { RecurringRow } from "@/lib/giving/recurring/list-recurring-gifts";
import { describeCard } from "@/lib/giving/recurring/recurring-gift";
import type { DonorRow } from "@/lib/records/donors/list-donors";
import type { Column } from "./records";

interface Person {
  id: string | null;
  firstName: string;
  lastName: string;
  email: string | null;
}

export function DonorName({ donor }: { donor: Person }): ReactNode {
  const name = fullName(donor);
  return (
    <>
      {donor.id ? <a href={`/dashboard/donors/${donor.id}`}>{name || donor.email}</a> : name || ANONYMOUS}
      {name && donor.email && <small className="block">{donor.email}</small>}
    </>
  );
}

const fundNames = (parts: { fundName: string }[]): string => listed(parts.map(({ fundName }) => fundName));

/** The processor’s “Approved” adds nothing to these, and beside most would mislead. */
const APPROVED: GiftRow["status"][] = ["succeeded", "refunded", "processing", "held", "released"];

export const GIFT_COLUMNS: Column<GiftRow>[] = [
  [
    "Date",
    (gift) => <a href={`/dashboard/gifts/${gift.id}`}>{formatDay(gift.giftDate, "short")}</a>,
    "plain nowrap",
  ],
  [
    "Donor",
    (gift) => (
      <>
        <DonorName donor={{ ...gift, id: gift.donorId }} />
        {gift.givenBy && <small>Given as {gift.givenBy}</small>}
      </>
    ),
    "lead",
  ],
  [
    "Amount",
    (gift) => (
      <>
        <a href={`/dashboard/gifts/${gift.id}`}>
          <strong>{gift.amountCents > 0 ? formatMoney(gift.amountCents) : "Not valued"}</strong>
        </a>
        {gift.refundedCents > 0 && <small>{formatMoney(gift.refundedCents)} refunded</small>}
        {gift.pendingRefundCents > 0 && <small>{formatMoney(gift.pendingRefundCents)} refund pending</small>}
        {gift.counts && gift.disputedCents > 0 && <small>{formatMoney(gift.disputedCents)} disputed</small>}
      </>
    ),
    "number figure",
  ],
  [
    "Fund",
    (gift) => (
      <>
        {fundNames(gift.allocations)}
        {gift.recurringGiftId && <small>Recurring</small>}
      </>
    ),
    "plain",
  ],
  ["Given by", describeMethodOrCheck, "plain"],
  [
    "Status",
    (gift) => (
      <>
        <StatusBadge status={publicStatus(gift)} />
        {!APPROVED.includes(gift.status) && gift.processorMessage && <small>{gift.processorMessage}</small>}
      </>
    ),
    "plain",
  ],
];

export const RECURRING_COLUMNS: Column<RecurringRow>[] = [
  [
    "Gift",
    (gift) => (
      <>
        <a href={`/dashboard/recurring/${gift.id}`}>
          <strong>{formatMoney(gift.amountCents)}</strong>
        </a>
        <small>
          {capitalized(howOften(gift.frequency))}, {fundNames(gift.shares)}
        </small>
      </>
    ),
    "figure",
  ],
  ["Donor", (gift) => <DonorName donor={gift.donor} />, "lead"],
  ["Given by", describeCard, "plain"],
  [
    "Next charge",
    (gift) => (gift.nextChargeDate ? formatDay(gift.nextChargeDate, "short") : "None"),
    "nowrap",
  ],
  ["Subscription ID", (gift) => gift.subscriptionId ?? (gift.ownSchedule ? "Almoner’s schedule" : "None")],
  [
    "Status",
    (gift) => (
      <>
        <StatusBadge status={gift.status} />
        {gift.message && <small>{gift.message}</small>}
      </>
    ),
    "plain",
  ],
];

export const DONOR_COLUMNS: Column<DonorRow>[] = [
  [
    "Donor",
    (donor) => (
      <>
        <DonorName donor={donor} />
        {donor.envelope && <small>Envelope {donor.envelope}</small>}
      </>
    ),
    "lead",
  ],
  ["Phone", ({ phone }) => phone, "plain nowrap"],
  ["Last gift", ({ lastGiftDate }) => (lastGiftDate ? formatDay(lastGiftDate, "short") : "None")],
  ["Gifts", ({ gifts }) => gifts, "number"],
  ["Given in all", ({ netCents }) => formatMoney(netCents), "number figure"],
];

/** For a page that is about one donor. Its first column leads each card instead. */
export function withoutDonor<Row>(columns: Column<Row>[]): Column<Row>[] {
  return columns
    .filter(([heading]) => heading !== "Donor")
    .map(([heading, cell, look], place) => [heading, cell, place === 0 ? "lead" : look]);
}
