// The checklist for a provider that takes cards on its own page. Only a person can fill that page in.
import { setTimeout as sleep } from "node:timers/promises";
import { gatewayFor } from "@/lib/connections/calls/gateway-for";
import { verifyConnection } from "@/lib/connections/setup/verify-connection";
import { giftById } from "@/lib/giving/gifts/list-gifts";
import { resolveCheckout } from "@/lib/giving/hosted/resolve-checkout";
import { addDays, formatDay, utcDay } from "@/lib/input/days";
import { formatMoney } from "@/lib/input/money";
import { db } from "@/lib/platform/db";
import { Refusal } from "@/lib/platform/refusal";
import { randomCode } from "@/lib/platform/secrets";
import type { Charge } from "@/lib/ports/charges";
import { notSent, type ChargeOutcome, type Outcome } from "@/lib/ports/outcomes";
import { hookUrl } from "@/lib/records/orgs/links";
import {
  checklistAmounts,
  donate,
  DONOR,
  failed,
  notRun,
  passed,
  type Run,
  type Step,
  type Verdict,
} from "./steps";

const EVENT_WAIT_SECONDS = 20;
const yesterday = (): string => addDays(utcDay(new Date()), -1);

function valueOf<T>(outcome: Outcome<T> = notSent("unsupported")): T {
  if (outcome.kind !== "ok") throw new Refusal(503, outcome.message);
  return outcome.value;
}

async function key({ connection }: Run): Promise<Verdict> {
  valueOf(await verifyConnection(connection));
  return passed(`The key works, for ${connection.mode === "sandbox" ? "test" : "live"} payments.`);
}

async function page(run: Run): Promise<Verdict> {
  const { org, connection } = run;
  const { status, donationId = "" } = (run.oneTime = await donate(
    run,
    undefined,
    checklistAmounts(org).oneTime,
  ));
  if (status !== "redirect")
    return failed(
      `No page was opened. ${donationId && (await giftById(org.id, donationId)).processorMessage}`,
    );
  const { id, sessionId } = await db().checkout.findUniqueOrThrow({ where: { donationId } });
  valueOf(await gatewayFor(connection).hosted?.expireSession(sessionId ?? ""));
  await resolveCheckout(org, id);
  return (await giftById(org.id, donationId)).status === "abandoned"
    ? passed("A page was opened, closed unpaid, and read back as abandoned.")
    : failed("A page was opened and closed, and could not be read back.");
}

async function event({ connection, oneTime }: Run): Promise<Verdict> {
  const { sessionId } = await db().checkout.findUniqueOrThrow({ where: { donationId: oneTime?.donationId } });
  for (let waited = 0; waited < 4 * EVENT_WAIT_SECONDS; waited++, await sleep(250))
    if (await db().providerEvent.findFirst({ where: { connectionId: connection.id, sessionId } }))
      return passed("The event for that page arrived, and its signature is right.");
  return failed(
    `No event with the right signature came in ${EVENT_WAIT_SECONDS} seconds. Check the signing secret, and that the webhook’s address is ${hookUrl(connection)}`,
  );
}

/** Its reference is not the organization's, so it stays out of the books. */
async function chargeTestCard(
  { org, connection }: Run,
  kind: "approved" | "declined",
): Promise<[Charge, ChargeOutcome]> {
  const gateway = gatewayFor(connection);
  const charge = {
    token: valueOf(await gateway.hosted?.testCard(kind)),
    amountCents: checklistAmounts(org).monthly,
    invoiceNumber: `CHECK-${randomCode(14)}`,
    day: utcDay(new Date()),
    description: "Go-live checklist",
    payer: { ...DONOR, phone: "", address: null },
  };
  return [charge, await gateway.charge(charge)];
}

async function renewal(run: Run): Promise<Verdict> {
  const [charge, sale] = await chargeTestCard(run, "approved");
  if (sale.kind !== "approved") return failed(sale.message);
  const gateway = gatewayFor(run.connection);
  const found = await gateway.findCharge(charge.invoiceNumber, yesterday(), { token: charge.token });
  const refund = await gateway.refund({
    ...charge,
    invoiceNumber: `${charge.invoiceNumber}R`,
    transactionId: sale.transactionId ?? "",
  });
  if (refund.kind !== "approved")
    return failed(`Test payment ${sale.transactionId} could not be refunded. ${refund.message}`);
  valueOf(await gateway.notes?.writeNote(charge.token, "Go-live checklist"));
  return valueOf(found).some(({ transactionId }) => transactionId === sale.transactionId)
    ? passed(
        `${formatMoney(charge.amountCents)} was charged to a saved test card, found by our reference, and refunded.`,
      )
    : failed("The charge could not be found by our reference, so a lost reply could not be looked up.");
}

async function decline(run: Run): Promise<Verdict> {
  const [, sale] = await chargeTestCard(run, "declined");
  return sale.kind === "declined"
    ? passed(`It was read as declined: ${sale.message}`)
    : failed(`It was read as ${sale.kind}. ${sale.message ?? ""}`);
}

async function reports({ connection }: Run): Promise<Verdict> {
  const { reports: report, deposits, disputes } = gatewayFor(connection);
  const from = yesterday();
  valueOf(await report?.listTransactions({ from }, 1));
  valueOf(await deposits?.listSettlements(from));
  valueOf(await disputes?.listDisputes({ from }));
  return passed("Payments, payouts and disputes can be read.");
}

async function paidGift({ org, connection }: Run): Promise<Verdict> {
  const paid = await db().checkout.findFirst({
    where: { orgId: org.id, connectionId: connection.id, status: "complete", donationId: { not: null } },
    include: { donation: true },
  });
  return paid?.donation
    ? passed(`One was paid and recorded on ${formatDay(paid.donation.giftDate)}.`)
    : notRun("Make a small gift on your giving page, refund it, and run this again.");
}

export const HOSTED_STEPS: Step[] = [
  ["The key", key],
  ["The payment page", page],
  ["The webhook", event],
];

export function hostedChecks({ connection }: Run): Step[] {
  const withTestCards: Step[] = [
    ["A renewal and its refund", renewal],
    ["A declined renewal", decline],
  ];
  return [
    ...(connection.mode === "sandbox" ? withTestCards : []),
    ["The reports", reports],
    ["A gift paid on the page", paidGift],
  ];
}
