// Each payment is watched from when it changes at its provider until the books show it rightly, and its donor was told.
import { DAY } from "../clock";
import { groupBy } from "../lists";
import { rows } from "../lookups";
import { admitCapture } from "../model/admit";
import { Breach } from "../model/breach";
import { dayIn } from "../model/days";
import { netCentsOf, standingOf } from "../model/money";
import { redateFirstPayment } from "../model/own-schedule";
import { donorOf } from "../model/records";
import { checkNews, checkReceipt } from "./letters";

const PATIENCE_DAYS = 2;

/** The statuses that a gift may have, by its payment's. */
const STATUSES = {
  paid: ["succeeded", "refunded", "disputed"],
  voided: ["refunded"],
  processing: ["processing"],
  held: ["held"],
  released: ["released"],
  returned: ["returned"],
};
const BOOKED = `status IN ('succeeded', 'refunded', 'disputed', 'processing', 'held', 'released', 'returned')`;

const GIFTS = `
  SELECT g.merchant_key || ' ' || g.transaction_id AS key, g.status, g.gift_date AS day, g.amount_cents AS cents,
    g.refunded_cents AS "refundedCents", g.net_cents::int AS "netCents", g.email, g.donor_id AS "donorId", p.email AS "donorEmail",
    r.merchant_key || ' ' || r.subscription_id AS contract,
    (SELECT status FROM messages WHERE key = 'receipt:' || g.id) AS receipt,
    EXISTS (SELECT FROM refunds WHERE donation_id = g.id AND amount_cents = g.amount_cents) AS "everRefunded"
  FROM donations g LEFT JOIN recurring_gifts r ON r.id = g.recurring_gift_id LEFT JOIN donors p ON p.id = g.donor_id
  WHERE g.transaction_id = ANY ($1) AND g.${BOOKED}`;

const keysOf = (payment) => [...new Set([payment.key, `${payment.account.key} ${payment.state().id}`])];

/** Watches those that have changed since they were last looked at. */
export function noticeChanges(life, payments) {
  for (const payment of payments) {
    const state = standingOf(life.records, payment);
    const { seen, agreement } = payment;
    if (seen && Object.keys(state).every((fact) => state[fact] === seen[fact])) continue;
    if (seen && seen.status !== state.status)
      life.note(`${seen.status} became ${state.status}`, payment.key, agreement.email);
    if (state.status === "returned" && seen?.status !== "returned") agreement.returnedAt = Date.now();
    if (payment.isHold && state.wasPaid) admitCapture(agreement, payment, state.cents);
    if (state.status !== "voided" && state.refundedCents > payment.refundsAsked)
      throw new Breach(
        "in the books once",
        `Payment ${payment.key} was refunded more than anybody asked.`,
        agreement.email,
      );
    payment.seen = state;
    life.watch(payment);
  }
}

/** Two renewals on one day, card and amount can't be told apart in a report. Each gift must still have one of them. */
function allowSwap(life, payment, giftFor) {
  const bookedUnder = giftFor(payment)?.contract;
  if (!payment.contract || !bookedUnder || bookedUnder === payment.contract) return;
  payment.maySwap ||= life.payments.some(
    (other) =>
      other.contract === bookedUnder &&
      other.at === payment.at &&
      other.cents === payment.cents &&
      other.last4 === payment.last4 &&
      (other.maySwap || giftFor(other)?.contract === payment.contract),
  );
}

/** Its day in any zone that the organization has had since, until the books have chosen one. Then it never changes. */
function isRightDay(life, payment, day: string): boolean {
  const { records, zones } = life;
  const since = zones.slice(zones.findLastIndex(({ from }) => from <= payment.at));
  if (!records.days[payment.key] && since.some(({ name }) => dayIn(name, payment.at) === day)) {
    records.days[payment.key] = day;
    redateFirstPayment(payment.agreement, payment, day);
  }
  return records.days[payment.key] === day;
}

function isRightDonor({ records }, payment, gift): boolean {
  const email = donorOf(records, payment);
  // A gift has no donor until it is paid.
  if (!gift.donorId) return gift.email === payment.agreement.email && !payment.seen.wasPaid;
  return records.erased[email] ? gift.donorId === records.erased[email] : gift.donorEmail === email;
}

/** What is wrong with the books' record of a payment, if anything. */
function discrepancy(life, payment, gift): string | undefined {
  const state = payment.seen;
  const { status, cents, refundedCents } = state;
  const leftNoTrace =
    status === "voided" || (payment.wasLost && !state.wasPaid && ["released", "returned"].includes(status));
  if (!gift) return leftNoTrace ? undefined : "is not in the books";
  if (!STATUSES[status].includes(gift.status)) return `is booked as ${gift.status}, and is ${status}`;
  if (gift.cents !== cents) return `is booked as ${gift.cents} cents, not ${cents}`;
  if (!isRightDonor(life, payment, gift)) return `is booked as the gift of ${gift.donorEmail ?? gift.email}`;
  if (!isRightDay(life, payment, gift.day)) return `is dated ${gift.day}`;
  if (payment.contract && gift.contract !== payment.contract && !payment.maySwap)
    return `is booked under contract ${gift.contract}`;
  if (gift.refundedCents !== refundedCents)
    return `has ${refundedCents} cents given back, not ${gift.refundedCents}`;
  if (gift.netCents !== netCentsOf(state))
    return `counts for ${gift.netCents} cents, not ${netCentsOf(state)}`;
}

/**
 * After two calm days a payment is right, or an open item asks staff to adopt it. A card's charge on a merchant with
 * contracts has two days in any weather, unless it or the failing poll is on the list.
 */
function isOverdue(life, payment, items, gift): boolean {
  const { account, contract, invoice, isDebit, isHold } = payment;
  const isListed = (test) => items.some((item) => item.isOpen && test(item));
  if (Date.now() - payment.watchedSince < PATIENCE_DAYS * DAY) return false;
  if (!gift && isListed(({ subject }) => keysOf(payment).includes(subject))) return false;
  if (isListed((item) => (invoice && item.invoice === invoice) || (contract && item.contract === contract)))
    return life.weather.isCalmAt(account, 2 * PATIENCE_DAYS);
  if (life.weather.isCalmAt(account, PATIENCE_DAYS)) return true;
  const isBlind = isListed(({ kind, subject }) => kind === "poll_failing" && subject.startsWith(account.key));
  return account.hasContracts && !isDebit && !isHold && !isBlind;
}

/** A return for any reason but lack of funds stops the debits from that account, once Almoner has had time to see it. */
function expectStop(life, payment) {
  const { agreement, account, isDebit, wasLost, at } = payment;
  const { status, lacksFunds } = payment.state();
  // A donor who tried twice may have typed two accounts, and the gift goes on from only one.
  if (agreement.debits.at(-1)?.payment.last4 !== payment.last4) return true;
  if (!isDebit || status !== "returned" || lacksFunds || wasLost || agreement.restartedAt >= at) return true;
  if (
    Date.now() - payment.watchedSince < PATIENCE_DAYS * DAY ||
    !life.weather.isCalmAt(account, PATIENCE_DAYS)
  )
    return false;
  agreement.mustHaveStopped = true;
  return true;
}

/** With `isAudit` there is no patience, and no item is an excuse. */
export async function checkPayments(life, items, isAudit: boolean) {
  const ids = [...life.watched].flatMap((payment) => [payment.id, payment.seen.id]);
  const byKey = groupBy(await rows(GIFTS, ids), ({ key }) => key);
  const giftsFor = (payment) => keysOf(payment).flatMap((key) => byKey.get(key) ?? []);

  for (const payment of life.watched) {
    const [gift, second] = giftsFor(payment);
    const refuse = (why: string, check = "in the books once") => {
      throw new Breach(check, `Payment ${payment.key} ${why}.`, payment.agreement.email);
    };
    if (second) refuse("is in the books twice");
    if (gift?.netCents > 0 && !payment.seen.wasPaid)
      refuse(`counts while it is ${payment.seen.status}`, "only money counts");
    allowSwap(life, payment, (each) => giftsFor(each)[0]);
    const problem = discrepancy(life, payment, gift);
    if (problem && (isAudit || isOverdue(life, payment, items, gift))) refuse(problem);
    const hasReceipt = !gift || checkReceipt(life, payment, gift, items);
    const isTold = problem || !gift || checkNews(life, payment);
    if (expectStop(life, payment) && !problem && hasReceipt && isTold) life.watched.delete(payment);
  }
}

/** The books hold no online gift that was not paid. */
export async function checkNothingInvented(life) {
  const made = new Set(life.payments.flatMap(keysOf));
  const booked = await rows(
    `SELECT merchant_key || ' ' || transaction_id AS key, email FROM donations WHERE connection_id IS NOT NULL AND ${BOOKED}`,
  );
  const invented = booked.find(({ key }) => !made.has(key));
  if (invented)
    throw new Breach(
      "in the books once",
      `Payment ${invented.key} is booked, but no donor of ours made it.`,
      invented.email,
    );
}
