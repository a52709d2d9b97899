// Authorizations that only ask a question: whether a card is good, or whether an account can hold at all.
import { canHold, type PaymentConnection } from "@/lib/connections/accounts/connection";
import type { PaymentOrg } from "@/lib/connections/accounts/payment-org";
import { gatewayFor, gatewayForGift } from "@/lib/connections/calls/gateway-for";
import { admitCharge, type Attempt } from "@/lib/giving/risk/admit";
import { addDays, utcDay } from "@/lib/input/days";
import { queue, type Job, type Payloads } from "@/lib/platform/queue";
import { randomCode } from "@/lib/platform/secrets";
import type { HoldCall } from "@/lib/ports/deferred";
import type { Payer } from "@/lib/ports/charges";
import { isBlocked, notSent, ok, type Declined, type Outcome } from "@/lib/ports/outcomes";

const CHECK_CENTS = 100;
/** The second look is for a report that lags. */
const [FIRST_LOOK_SECONDS, NEXT_LOOK_SECONDS] = [600, 12 * 3600];
const LAPSE_DAYS = 7;

function releaseJob(payload: Payloads["release-test"], delaySeconds: number): Job {
  return { task: "release-test", payload, key: `release-test:${payload.invoiceNumber}`, delaySeconds };
}

/** Write first, call second: a job releases it if its caller doesn't. Its reference keeps it out of the books. */
export async function authorizeTest(
  connection: PaymentConnection,
  token: string,
  amountCents: number,
  payer: Payer,
): Promise<Outcome<HoldCall>> {
  const [invoiceNumber, day] = [`CHECK-${randomCode(14)}`, utcDay(new Date())];
  await queue([
    releaseJob(
      { orgId: connection.orgId, connectionId: connection.id, invoiceNumber, day },
      FIRST_LOOK_SECONDS,
    ),
  ]);
  const asked = { token, amountCents, invoiceNumber, day, payer, description: "Card check" };
  const outcome = (await gatewayFor(connection).holds?.authorize(asked)) ?? notSent("unsupported");
  if (outcome.kind !== "approved") return outcome;
  return ok({
    token,
    amountCents,
    invoiceNumber,
    transactionId: outcome.transactionId ?? "",
    attempt: invoiceNumber,
  });
}

export async function releaseTest(org: PaymentOrg, job: Payloads["release-test"]): Promise<void> {
  const { invoiceNumber, day } = job;
  const gateway = gatewayForGift(org, job);
  if (gateway.kind !== "ok" || utcDay(new Date()) > addDays(day, LAPSE_DAYS)) return;
  const found = await gateway.value.findCharge(invoiceNumber, addDays(day, -1));
  const rows = found.kind === "ok" ? found.value : [];
  const open = rows.find(({ type, approved, voided }) => type === "hold" && approved && !voided);
  let isOver = isBlocked(found) || rows.length > 0;
  if (open && !rows.some(({ type, approved }) => type === "sale" && approved)) {
    const call = {
      ...open,
      invoiceNumber,
      token: null,
      amountCents: open.amountCents ?? 0,
      attempt: randomCode(14),
    };
    const kind = (await gateway.value.holds?.release(call))?.kind;
    isOver = kind === "approved" || kind === "declined";
  }
  if (!isOver) await queue([releaseJob(job, NEXT_LOOK_SECONDS)]);
}

/**
 * Asks the issuer about a card that is saved with no charge, where the connection can. Only the issuer's own no counts:
 * if it can't be asked, the card is taken unchecked.
 */
export async function checkCard(
  connection: PaymentConnection,
  token: string,
  payer: Payer,
  attempt: Attempt,
): Promise<Declined | undefined> {
  if (!canHold(connection)) return undefined;
  const release = await admitCharge(attempt, payer.email);
  const hold = await authorizeTest(connection, token, CHECK_CENTS, payer);
  await release(hold.kind === "ok" ? "approved" : hold.kind);
  if (hold.kind === "ok") await gatewayFor(connection).holds?.release(hold.value);
  return hold.kind === "declined" && hold.transactionId ? hold : undefined;
}
