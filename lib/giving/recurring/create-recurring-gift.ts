import { hasOwnSchedule } from "@/lib/connections/accounts/connection";
import { findConnection, type PaymentOrg } from "@/lib/connections/accounts/payment-org";
import type { IssuedCard } from "@/lib/giving/instruments/issued-card";
import { DONOR, recordEvent } from "@/lib/records/history/record-event";
import { toColumns, type Part } from "@/lib/input/allocations";
import { formatDay, type Day, type Frequency } from "@/lib/input/days";
import { newReference } from "@/lib/records/orgs/new-reference";
import type { Payer } from "@/lib/ports/charges";
import type { ContractCreation, Tx } from "@/lib/platform/db";
import { subjectJob } from "@/lib/platform/queue";
import { describeTerms } from "./recurring-gift";

/** The request that creates a recurring gift sets it up itself; the job is for when it can't. */
const JOB_DELAY_SECONDS = 5;

interface NewRecurringGift {
  orgId: number;
  donorId: string;
  parts: Part[];
  frequency: Frequency;
  amountCents: number;
  feeCents: number;
  card: Omit<IssuedCard, "cardHash" | "proved" | "detour">;
  payer: Payer;
  startDate: Day;
  /** The day of its first gift, if that is paid. */
  paidOn?: Day;
  note?: string;
  /** Which rule and connection took it, and why. */
  routing?: string;
  reference?: string;
  creation?: ContractCreation;
}

export async function createRecurringGift(tx: Tx, org: PaymentOrg, gift: NewRecurringGift): Promise<string> {
  const { orgId, donorId, frequency, amountCents, feeCents, payer, startDate } = gift;
  const {
    connectionId,
    mode,
    merchantKey,
    token: cardToken,
    last4,
    cardType,
    cardExpiry,
    method,
  } = gift.card;
  const ownSchedule = frequency === "twice_monthly" || hasOwnSchedule(findConnection(org, connectionId));
  const { id } = await tx.recurringGift.create({
    data: {
      ...{ orgId, donorId, frequency, amountCents, feeCents, ownSchedule },
      // Counted from the first gift, a gift of the 31st outlives February.
      startDate: (ownSchedule && gift.paidOn) || startDate,
      restoredAt: ownSchedule && gift.creation === "look_only" ? new Date() : null,
      ...{ connectionId, mode, merchantKey, cardToken, last4, cardType, cardExpiry, method },
      ...toColumns(gift.parts),
      status: "pending",
      reference: gift.reference ?? newReference(org),
      creation: gift.creation,
      payer: { ...payer, address: payer.address && { ...payer.address } },
    },
  });
  const detail = `Agreed to give ${describeTerms(gift)} from ${formatDay(startDate)}.${gift.routing ? ` ${gift.routing}` : ""}${gift.note ? ` Note: ${gift.note}` : ""}`;
  const jobs = [subjectJob("advance-recurring", { orgId, id, connectionId }, JOB_DELAY_SECONDS)];
  await recordEvent(
    { orgId, recurringGiftId: id },
    { type: "recurring_gift.pending", detail, actor: DONOR, jobs },
    tx,
  );
  return id;
}
