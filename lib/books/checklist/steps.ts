import { randomUUID } from "node:crypto";
import type { PaymentConnection } from "@/lib/connections/accounts/connection";
import type { PaymentOrg } from "@/lib/connections/accounts/payment-org";
import { openConfig } from "@/lib/connections/catalogue/config";
import { providerById } from "@/lib/connections/catalogue/registry";
import { verifyConnection } from "@/lib/connections/setup/verify-connection";
import { give } from "@/lib/giving/checkout/give";
import { giftById } from "@/lib/giving/gifts/list-gifts";
import { tokenizeCard } from "@/lib/giving/instruments/tokenize-card";
import { cancelRecurringGift } from "@/lib/giving/recurring/cancel-recurring-gift";
import { recurringGiftById } from "@/lib/giving/recurring/recurring-gift";
import { parseExpiry } from "@/lib/input/card";
import { formatMoney, type AmountLimits } from "@/lib/input/money";
import { Refusal } from "@/lib/platform/refusal";
import type { TokenizedCard } from "@/lib/ports/charges";
import type { GiftAnswer } from "@/lib/ports/gift-answer";
import type { Actor } from "@/lib/records/history/audit";
import type { StepResult } from "./report";

export interface TypedCard {
  number: string;
  expiry: string;
  cvv: string;
  zip: string;
}

/** What one run knows, and what it has made and must undo. */
export interface Run {
  actor: Actor;
  org: PaymentOrg;
  connection: PaymentConnection;
  card?: TypedCard;
  declineCard?: TypedCard;
  token?: string;
  oneTime?: GiftAnswer;
  monthly?: GiftAnswer;
  decline?: GiftAnswer;
  /** A charge that is in no book, and could not be undone. */
  leftOver?: string;
}

export type Verdict = Omit<StepResult, "name">;
export type Step = [name: string, perform: (run: Run) => Promise<Verdict>];

export const passed = (detail: string): Verdict => ({ status: "passed", detail });
export const failed = (detail: string): Verdict => ({ status: "failed", detail });
export const notRun = (detail: string): Verdict => ({ status: "not_run", detail });

/** The checklist's declines count against no real address. */
const ADDRESS = "checklist";
export const DONOR = { firstName: "Go-live", lastName: "Checklist", email: "checklist@almoner.invalid" };

/** The two amounts differ, so that a gateway's check for duplicates lets both through. */
export function checklistAmounts({ minCents }: AmountLimits): { oneTime: number; monthly: number } {
  return { oneTime: Math.max(1000, minCents + 100), monthly: Math.max(500, minCents) };
}

async function tokenize({ org, connection }: Run, card: TypedCard): Promise<TokenizedCard> {
  const expiry = parseExpiry(card.expiry);
  if (!expiry.ok) throw new Refusal(400, expiry.error);
  const body = {
    orgId: org.id,
    cardNumber: card.number,
    expiryMonth: expiry.value.month,
    expiryYear: expiry.value.year,
    cvv: card.cvv,
    billingZip: card.zip,
    nameOnCard: "Go-live Checklist",
  };
  const outcome = await tokenizeCard(body, ADDRESS, connection.id);
  if (outcome.kind !== "ok") throw new Refusal(503, outcome.message);
  return outcome.value;
}

export function donate(
  { org, connection }: Run,
  token: string | undefined,
  cents: number,
  extra: object = {},
): Promise<GiftAnswer> {
  return give(
    {
      orgId: org.id,
      token,
      amount: formatMoney(cents),
      idempotencyKey: randomUUID(),
      donor: DONOR,
      note: "Go-live checklist",
      ...extra,
    },
    ADDRESS,
    connection.id,
  );
}

async function messageOf({ org }: Run, answer: GiftAnswer): Promise<string> {
  return (
    (answer.donationId && (await giftById(org.id, answer.donationId)).processorMessage) ?? answer.error ?? ""
  );
}

async function signInAndTokenize(run: Run): Promise<Verdict> {
  const provider = providerById(run.connection.provider);
  const diagnose = (refused: boolean): Promise<string | null> =>
    provider.diagnose(openConfig(run.connection), refused);
  const mistake = await diagnose(false);
  if (mistake) return failed(mistake);
  const verified = await verifyConnection(run.connection);
  if (verified.kind === "not_sent" && verified.cause === "proxy_secret")
    return failed(`Proxy secret mismatch. ${verified.message}`);
  if (verified.kind === "not_sent" && verified.cause === "credentials")
    return failed((await diagnose(true)) ?? verified.message);
  if (verified.kind !== "ok") return failed(verified.message);
  if (!run.card) return notRun("Sign-in works, but in production a real card is needed to go on.");
  const card = await tokenize(run, run.card);
  run.token = card.token;
  return passed(`Signed in, and got a token for ${card.cardType} ending ${card.last4}.`);
}

async function oneTimeGift(run: Run): Promise<Verdict> {
  const cents = checklistAmounts(run.org).oneTime;
  const answer = (run.oneTime = await donate(run, run.token, cents));
  if (answer.status === "succeeded")
    return passed(
      `${formatMoney(cents)} was read as approved: transaction ${answer.transactionId ?? "without an id"}.`,
    );
  const message = await messageOf(run, answer);
  return answer.status === "declined" && answer.transactionId
    ? passed(`${formatMoney(cents)} was read as declined: ${message}`)
    : failed(`The gift is ${answer.status}. ${message}`);
}

async function monthlyGift(run: Run): Promise<Verdict> {
  const billingAddress = { address1: "1 Checklist Way", postalCode: run.card?.zip };
  const answer = (run.monthly = await donate(run, run.token, checklistAmounts(run.org).monthly, {
    isRecurring: true,
    frequency: "monthly",
    billingAddress,
  }));
  if (!answer.recurringGiftId)
    return failed(
      `The first gift is ${answer.status}, so no contract was made. ${await messageOf(run, answer)}`,
    );
  const gift = await recurringGiftById(run.org.id, answer.recurringGiftId);
  if (gift.ownSchedule)
    return passed(`No contract is needed: Almoner charges the renewals, the next on ${gift.nextChargeDate}.`);
  return gift.subscriptionId
    ? passed(`Subscription ID ${gift.subscriptionId} is stored.`)
    : failed(`The contract was not created. ${gift.message ?? ""}`);
}

async function declinedGift(run: Run): Promise<Verdict> {
  if (!run.declineCard) return notRun("No card that declines was given.");
  const { token } = await tokenize(run, run.declineCard);
  const answer = (run.decline = await donate(run, token, checklistAmounts(run.org).oneTime));
  if (answer.status === "succeeded")
    return failed("The card that should decline was approved. Use one that this account declines.");
  const message = await messageOf(run, answer);
  return answer.status === "declined" && answer.error?.includes(message.replace(/\.$/, ""))
    ? passed(`The donor reads: “${answer.error}”`)
    : failed(`The gift is ${answer.status}. ${message}`);
}

async function cancelContract({ actor, monthly }: Run): Promise<Verdict> {
  const gift = await cancelRecurringGift(
    actor,
    await recurringGiftById(actor.orgId, monthly?.recurringGiftId ?? ""),
  );
  return gift.status === "cancelled"
    ? passed(gift.ownSchedule ? "The gift is cancelled." : `Contract ${gift.subscriptionId} is deleted.`)
    : failed(`The deletion was not confirmed. ${gift.message ?? ""}`);
}

export const STEPS: Step[] = [
  ["Sign-in and tokenization", signInAndTokenize],
  ["A one-time gift", oneTimeGift],
  ["A monthly gift creates a contract", monthlyGift],
  ["A decline shows the processor’s message", declinedGift],
  ["Cancelling deletes the contract", cancelContract],
];
