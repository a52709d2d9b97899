// The promises, checked against the gateway's ledger, the mail service and the agreements. The books are read with
// plain SQL, and none of the product's code decides anything here.
import { pool } from "@/lib/platform/db";
import { nextBillDate } from "@/simulator/syntch/billing";
import { admitCharge, Breach, LONGEST_PERIOD_DAYS } from "./agreements";
import { DAY, dayOf, HOUR } from "./clock";
import { idAt } from "./owner";

const rows = async (text: string, ...values) => (await pool().query(text, values)).rows;
const givenBack = ({ voided, reversed, cents, returnedCents }) =>
  voided || reversed ? cents : returnedCents;

/** Each new approved charge must be one that its donor agreed to. It is then watched until the books have it. */
export function checkNewCharges(life) {
  for (const merchant of life.merchants) {
    for (const entry of merchant.ledger.slice(life.ledgerRead.get(merchant)))
      checkCharge(life, merchant, entry);
    life.ledgerRead.set(merchant, merchant.ledger.length);
  }
}

function checkCharge(life, merchant, entry) {
  const agreement = life.agreementOf.get(entry.token);
  if (entry.code === 0 && entry.originalPnRef) life.watch(idAt(merchant, entry.originalPnRef));
  if (!agreement) return;
  const [id, contract] = [idAt(merchant, entry.pnRef), idAt(merchant, entry.contractKey)];
  const what = `${entry.code === 0 ? "paid" : "declined"} ${entry.type === "Sale" ? "sale" : "renewal"}`;
  const due = entry.dueDate ? ` for ${entry.dueDate}, contract ${contract}` : "";
  life.note(what, `transaction ${id}, ${entry.cents} cents${due}`, agreement.email);
  if ((agreement.merchantKey ?? merchant.merchantKey) !== merchant.merchantKey)
    throw new Breach(
      "goes where the rules say",
      `Transaction ${id} was meant for ${agreement.merchantKey}.`,
      agreement.email,
    );
  if (entry.code !== 0) return;
  admitCharge(agreement, entry);
  life.charges.set(id, { id, entry, agreement, merchant, contract, billedBy: contract });
  life.watch(id);
}

/** Two renewals on one day, card and amount can't be told apart in a report. Each gift must still have one of them. */
function allowSwap(life, charge, byCharge) {
  const contractOf = ({ id }) => byCharge.get(id)?.[0].contract;
  const { at, cents, last4, contractKey } = charge.entry;
  if (!contractKey || [undefined, charge.billedBy].includes(contractOf(charge))) return;
  const twin = [...life.charges.values()].find(
    (other) =>
      other.entry.at === at &&
      other.entry.cents === cents &&
      other.entry.last4 === last4 &&
      contractOf(other) === charge.billedBy,
  );
  if (twin && contractOf(charge) === twin.contract)
    [charge.contract, twin.contract] = [twin.contract, charge.contract];
}

/** What is wrong with the books' record of a charge, if anything. */
function discrepancy({ entry, agreement, contract }, gifts): string | undefined {
  const [gift] = gifts;
  if (gifts.length === 0)
    return givenBack(entry) === entry.cents && !entry.returnedCents ? undefined : "is not in the books";
  if (gift.cents !== entry.cents || gift.email !== agreement.email) return "is booked as another gift";
  if (entry.contractKey && gift.contract !== contract) return `is booked under contract ${gift.contract}`;
  return gift.refunded === givenBack(entry)
    ? undefined
    : `has ${givenBack(entry)} cents given back, not ${gift.refunded}`;
}

function checkReceipt(life, pnRef: string, gift, items): boolean {
  const times =
    life.mailbox.receipts.get(`${gift.email} ${gift.day} ${gift.cents} ${gift.transactionId}`) ?? [];
  const refuse = (why: string) => {
    throw new Breach("one receipt or a visible failure", `Transaction ${pnRef} ${why}.`, gift.email);
  };
  // A restore forgets what was mailed since its backup.
  const remembered = times.filter((at) => !life.restores.some(({ from, to }) => at >= from && at <= to));
  if (remembered.length > 1) refuse(`has ${times.length} receipts`);
  if (times.length > 0 || gift.refunded === gift.cents) return true;
  if (gift.receipt === "failed")
    return (
      items.some(({ kind, subject }) => kind === "mail_refused" && subject === gift.email) ||
      refuse("has a refused receipt that nobody was told of")
    );
  if (gift.receipt === "queued" && items.some(({ kind, open }) => kind === "mail_stuck" && open))
    return false;
  return gift.everRefunded || refuse(`has no receipt, and the books call it ${gift.receipt ?? "nothing"}`);
}

async function checkBooks(life, items) {
  const booked = await rows(
    `SELECT c.merchant_key || ' ' || g.transaction_id AS "pnRef", g.transaction_id AS "transactionId", g.gift_date AS day,
       g.amount_cents AS cents, g.refunded_cents AS refunded, g.email, r.merchant_key || ' ' || r.subscription_id AS contract,
       (SELECT status FROM messages WHERE key = 'receipt:' || g.id) AS receipt,
       EXISTS (SELECT FROM refunds WHERE donation_id = g.id AND amount_cents = g.amount_cents) AS "everRefunded"
     FROM donations g JOIN connections c ON c.id = g.connection_id LEFT JOIN recurring_gifts r ON r.id = g.recurring_gift_id
     WHERE g.org_id = $2 AND g.mode = 'production' AND g.transaction_id = ANY ($1) AND g.status IN ('succeeded', 'refunded')`,
    [...life.watched.keys()].map((id) => id.split(" ")[1]),
    life.org.id,
  );
  const byCharge = new Map();
  for (const gift of booked) byCharge.set(gift.pnRef, [...(byCharge.get(gift.pnRef) ?? []), gift]);
  const isBlind = ({ merchantKey }) =>
    items.some(
      ({ kind, open, subject }) => open && kind === "poll_failing" && subject.startsWith(merchantKey),
    );

  for (const [pnRef, since] of life.watched) {
    const [charge, gifts] = [life.charges.get(pnRef), byCharge.get(pnRef) ?? []];
    const { entry, agreement } = charge;
    const refuse = (why: string) => {
      throw new Breach("in the books once", `Transaction ${pnRef} ${why}.`, agreement.email);
    };
    if (gifts.length > 1) refuse(`is in the books ${gifts.length} times`);
    if (entry.returnedCents > (life.refundsAsked.get(pnRef) ?? 0))
      refuse("was refunded more than anybody asked");
    const hasReceipt = gifts.length === 0 || checkReceipt(life, pnRef, gifts[0], items);
    allowSwap(life, charge, byCharge);
    const problem = discrepancy(charge, gifts);
    const isFlagged = gifts.length === 0 && items.some(({ subject }) => subject === pnRef);
    if (problem && isFlagged) life.flagged.add(pnRef);
    if (!problem || isFlagged) {
      if (hasReceipt) life.watched.delete(pnRef);
      continue;
    }
    const isListed = items.some(
      ({ open, invoice, contract }) =>
        open && ((invoice && invoice === entry.invoiceNumber) || contract === charge.billedBy),
    );
    if (Date.now() - since >= 2 * DAY && !isListed && !isBlind(charge.merchant))
      refuse(`${problem}, and is on no list after two days`);
  }
}

async function checkStandingGifts(life, items) {
  const contracts = life.contracts();
  const ended = await rows(
    `SELECT merchant_key || ' ' || subscription_id AS contract FROM recurring_gifts WHERE status IN ('cancelled', 'failed') AND subscription_id = ANY ($1)`,
    contracts.map(({ key }) => String(key)),
  );
  const withContract = new Set();
  for (const contract of contracts) {
    const agreement = life.agreementOf.get(contract.token);
    if (!agreement) continue;
    const refuse = (why: string, check = "ends only when somebody ends it") => {
      throw new Breach(check, `Contract ${contract.at} ${why}.`, agreement.email);
    };
    withContract.add(agreement);
    agreement.stood = true;
    if (ended.some((gift) => gift.contract === contract.at))
      refuse("stands, but the books say that it ended");
    if (!contract.active && !agreement.mayRest && contract.failures < contract.maxFailures)
      refuse("was switched off unasked");
    if (!contract.active) continue;
    const next = nextBillDate(contract);
    const from = Math.max(Date.now(), Date.parse(agreement.firstDay));
    if (!agreement.asked && next > dayOf(from + (2 * LONGEST_PERIOD_DAYS[agreement.frequency] + 2) * DAY))
      refuse(`was put off until ${next}`);
    if (
      next <= dayOf(Date.now() - 3 * DAY) &&
      !items.some((item) => item.open && item.contract === contract.at)
    )
      refuse(`has been due since ${next}, and is on no list`, "whatever is stuck is mailed");
  }
  const lost = life.agreements.find(
    (agreement) => agreement.stood && !agreement.mayEnd && !withContract.has(agreement),
  );
  if (lost || !life.foreignContracts.every((foreign) => contracts.some(({ at }) => at === foreign)))
    throw new Breach(
      "ends only when somebody ends it",
      "A contract was deleted that nobody asked to end.",
      lost?.email,
    );
}

const WAITING = `
  SELECT id::text, 'gift ' || status AS what, email FROM donations WHERE status IN ('pending', 'unknown')
  UNION ALL SELECT id::text, 'refund ' || status, NULL FROM refunds WHERE status IN ('pending', 'unknown')
  UNION ALL SELECT id::text, 'recurring gift ' || status, payer->>'email' FROM recurring_gifts
    WHERE status IN ('pending', 'cancelling') OR id IN (SELECT recurring_gift_id FROM recurring_changes)`;

async function checkStuckThings(life, items) {
  const refuse = (why: string, email?: string) => {
    throw new Breach("whatever is stuck is mailed", why, email);
  };
  const open = items.filter((item) => item.open);
  const waiting = await rows(WAITING);
  // An item that has just been dismissed comes back with the next try, within the hour.
  const dismissed = await rows(
    `SELECT subject FROM attention_items WHERE settled_at > $1`,
    new Date(Date.now() - HOUR),
  );
  for (const { id, what, email } of waiting)
    if (life.waitedYesterday.has(id + what) && ![...open, ...dismissed].some(({ subject }) => subject === id))
      refuse(`A ${what} has waited for a day, and is on no list.`, email);
  life.waitedYesterday = new Set(waiting.map(({ id, what }) => id + what));

  if (life.mailbox.trouble || Date.now() - life.weather.mailWorkedSince < DAY) return;
  for (const { kind, createdAt } of open) {
    const mailedSince = Math.max(createdAt.getTime(), Date.now() - 8 * DAY);
    if (Date.now() - createdAt.getTime() >= DAY && life.mailbox.lastDigestAt < mailedSince)
      refuse(
        `An item of the kind ${kind} is open, and no digest has been accepted since ${dayOf(mailedSince)}.`,
      );
  }
}

async function checkConnections(life) {
  const { weather, mailbox } = life;
  const failing = await rows(
    `SELECT merchant_key AS key, failing_since AS since FROM connections WHERE enabled AND credentials = 'error'`,
  );
  for (const { key, since } of failing) {
    if (weather.isCalm() && Date.now() - weather.calmSince >= DAY)
      throw new Breach("recovers by itself", `Merchant ${key} is in error after a calm day.`);
    const couldBeMailed = !mailbox.trouble && Date.now() - Math.max(since, weather.mailWorkedSince) >= DAY;
    if (couldBeMailed && !(mailbox.alerts.get(key) >= since))
      throw new Breach(
        "whatever is stuck is mailed",
        `Merchant ${key} has failed for a day, and the owner was not told.`,
      );
  }
}

export async function checkDay(life) {
  checkNewCharges(life);
  const items = await rows(`
    SELECT item.kind, coalesce(c.merchant_key || substr(subject, 37), subject) AS subject,
      settled_at IS NULL AS open, item.created_at AS "createdAt", invoice_number AS invoice, r.merchant_key || ' ' || subscription_id AS contract
    FROM attention_items item LEFT JOIN donations g ON g.id = donation_id LEFT JOIN recurring_gifts r ON r.id = item.recurring_gift_id
    LEFT JOIN connections c ON c.id::text = left(subject, 36)
    WHERE settled_at IS NULL OR item.kind IN ('only_at_gateway', 'mail_refused')`);
  await checkBooks(life, items);
  await checkStandingGifts(life, items);
  await checkStuckThings(life, items);
  await checkConnections(life);
}

/** Each batch is one deposit, of its amount, and holds each charge of it that the books have. */
async function checkDeposits(life) {
  const deposits = await rows(`
    SELECT merchant_key || ' ' || reference AS batch, gross_cents AS cents FROM deposits JOIN connections c ON c.id = connection_id
    WHERE c.mode = 'production'`);
  const settled = new Map();
  for (const merchant of life.merchants)
    for (const { batchId, type, cents } of merchant.ledger.filter((entry) => entry.batchId))
      settled.set(
        idAt(merchant, batchId),
        (settled.get(idAt(merchant, batchId)) ?? 0) + (type === "Return" ? -cents : cents),
      );
  const refuse = (why: string) => {
    throw new Breach("deposits are the bank's", why);
  };
  const booked = new Map(deposits.map(({ batch, cents }) => [batch, cents]));
  // The latest may not have been read yet.
  const isOld = (merchant, batchId) =>
    merchant.ledger.findLast((entry) => entry.batchId === batchId).at < Date.now() - 3 * DAY;
  for (const { batch, cents } of deposits)
    if (settled.get(batch) !== cents) refuse(`Batch ${batch} is booked as ${cents} cents.`);
  for (const { entry, merchant } of life.charges.values())
    if (entry.batchId && !booked.has(idAt(merchant, entry.batchId)) && isOld(merchant, entry.batchId))
      refuse(`Batch ${idAt(merchant, entry.batchId)} is not in the books.`);
  const [loose] = await rows(`
    SELECT l.transaction_id AS id FROM deposit_lines l JOIN deposits p ON p.id = deposit_id
    JOIN donations g ON (g.connection_id, g.transaction_id) = (p.connection_id, l.transaction_id)
    WHERE l.donation_id IS NULL AND g.status IN ('succeeded', 'refunded')`);
  if (loose) refuse(`Transaction ${loose.id} is in the books, and not matched in its deposit.`);
}

/** After some calm days: every charge ever made is looked at again, and the books hold no gift that wasn't one. */
export async function checkAtTheEnd(life) {
  for (const pnRef of life.charges.keys()) life.watched.set(pnRef, 0);
  await checkDay(life);
  await checkDeposits(life);
  const paid = await rows(
    `SELECT merchant_key || ' ' || transaction_id AS "pnRef", email FROM donations WHERE status IN ('succeeded', 'refunded')`,
  );
  const invented = paid.find(({ pnRef }) => !life.charges.has(pnRef));
  if (invented)
    throw new Breach(
      "in the books once",
      `Transaction ${invented.pnRef} is booked, but no donor of ours paid it.`,
      invented.email,
    );
  if (life.watched.size + life.waitedYesterday.size > 0)
    throw new Breach(
      "whatever is stuck is mailed",
      `Calm days did not settle ${[...life.watched.keys(), ...life.waitedYesterday]}.`,
    );
}
