// Which promises are checked every day, and which at an audit, after calm days.
import { reconcile } from "@/lib/books/reconcile/reconcile";
import { checkBooks } from "@/lib/ledger/check-books";
import { followAdvice, openItems } from "../actions/attention";
import { rows } from "../lookups";
import { Breach } from "../model/breach";
import { paymentsSince, readPayments } from "../providers/payments";
import { shift } from "../worker";
import { checkDeposits, checkReturns } from "./deposits";
import { checkJournal } from "./journal";
import { checkNothingInvented, checkPayments, noticeChanges } from "./payments";
import { checkContracts, checkLostAgreements, checkOwnSchedules } from "./recurring";
import { checkStatements } from "./statements";
import { checkConnections, checkNothingWaits, checkStuckThings } from "./stuck";

/** No action picks an older payment, so only an audit looks at those. */
const DAYS_OF_CHANGE = 130;

/** A subject that begins with a connection's id is given with its account's key instead. */
const ITEMS = `
  SELECT item.kind, coalesce(c.merchant_key || substr(subject, 37), subject) AS subject, settled_at IS NULL AS "isOpen",
    item.created_at AS "createdAt", invoice_number AS invoice, r.merchant_key || ' ' || subscription_id AS contract
  FROM attention_items item LEFT JOIN donations g ON g.id = donation_id LEFT JOIN recurring_gifts r ON r.id = item.recurring_gift_id
  LEFT JOIN connections c ON c.id::text = left(subject, 36)
  WHERE settled_at IS NULL OR item.kind = 'mail_refused'`;

export async function checkDay(life) {
  noticeChanges(life, paymentsSince(life, DAYS_OF_CHANGE));
  const items = await rows(ITEMS);
  await checkPayments(life, items, false);
  await checkContracts(life, items);
  await checkOwnSchedules(life, items);
  await checkStuckThings(life, items);
  await checkConnections(life);
}

/** A debit may settle in the seconds that a comparison takes, just after it was read. Then staff compare again. */
async function compareNow(life) {
  const recent = paymentsSince(life, DAYS_OF_CHANGE);
  const states = () => JSON.stringify(recent.map((payment) => payment.state()));
  const before = states();
  await reconcile(life.org);
  await shift(false);
  readPayments(life);
  if (states() !== before) await compareNow(life);
}

/** Staff compare the books with the providers, and follow the advice until none is left. */
async function catchUp(life) {
  for (let round = 0; ; round++) {
    await compareNow(life);
    // A refused address is refused again with each letter.
    const open = (await openItems()).filter(({ kind }) => kind !== "mail_refused");
    if (open.length === 0) return;
    if (round === 3)
      throw new Breach(
        "advice leads somewhere",
        `${open[0].kind} stays open: ${open[0].summary}`,
        open[0].email,
      );
    await followAdvice(life);
  }
}

/** The last audit looks at every payment and statement again. */
export async function audit(life, isLast: boolean) {
  await catchUp(life);
  noticeChanges(life, life.payments);
  if (isLast) life.payments.forEach((payment) => life.watched.add(payment));
  await checkPayments(life, await rows(ITEMS), true);
  checkLostAgreements(life);
  await checkNothingInvented(life);
  await checkNothingWaits();
  await checkDeposits(life);
  await checkReturns(life);
  await checkStatements(life, isLast);
  await checkJournal(life);
  const { ok, differences } = await checkBooks(life.org.id);
  if (!ok) throw new Breach("the ledger proves itself", JSON.stringify(differences));
  life.note("audit", "");
}
