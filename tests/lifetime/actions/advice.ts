// What staff do about each kind of item, as its advice says. When it asks what a provider shows, they answer truly.
// A kind that is not here has no cause in the drill, and fails it.
import { correctDeposit } from "@/lib/books/deposits/change-deposit";
import { depositById } from "@/lib/books/deposits/list-deposits";
import { adoptCharge } from "@/lib/books/reconcile/adopt-charge";
import { settleByHand } from "@/lib/books/reconcile/settle-by-hand";
import { markPosted } from "@/lib/books/statements/send-statements";
import { db, transaction } from "@/lib/platform/db";
import { upsertDonor } from "@/lib/records/donors/upsert-donor";
import { failRefund } from "@/simulator/stripe/reversals";
import { dollars, giftOf, refusalOf, unlessRefused } from "../lookups";
import { Breach } from "../model/breach";
import { survivorOf } from "../model/records";
import { allContracts, deleteContract, patchContract } from "../providers/contracts";
import { paymentAt } from "../providers/payments";
import { finishBatch, totalOf } from "./cash";
import { decideDispute } from "./disputes";
import { giveGift } from "./giving";
import { resumeIfStopped } from "./recurring";
import { refund } from "./refunds";
import { sendFailedMailAgain } from "./reports";
import { recordLetters } from "./returns";

const settle = (life, item, found = {}) =>
  unlessRefused(settleByHand(life.staff, { id: item.id, note: "Seen.", ...found }));

/** The advice is to read it, or to talk to somebody. */
const takeNote = (life, dice, item) => settle(life, item);

/** The advice is that Almoner keeps trying. Some staff dismiss the item all the same. */
const wait = (life, dice, item) => dice.chance(0.5) && settle(life, item);

const paymentOf = (life, item) => paymentAt(life, item.accountKey, item.transactionId);

/** A renewal's tries share their invoice number. */
const chargeUnder = (life, invoice: string, since = 0) =>
  life.payments.findLast(
    (payment) => payment.invoice === invoice && payment.at >= since && payment.state().status !== "voided",
  );

/** Staff add the donor if the books have lost them too. */
async function findDonor(life, email: string) {
  const { firstName, lastName } = life.donors.get(email);
  const payer = { email, firstName, lastName, phone: "", address: null };
  return life.records.erased[email] ?? transaction((tx) => upsertDonor(life.org.id, payer, tx));
}

/** Stripe knows who gave, so there staff may leave the donor blank. Otherwise they look in the provider's portal. */
async function adopt(life, dice, item) {
  const payment = paymentAt(life, item.accountKey, item.subject.slice(37));
  if (!payment) throw new Breach("in the books once", `No donor of ours made this: ${item.summary}`);
  const { key, account, agreement } = payment;
  const email = account.stripe && dice.chance(0.5) ? undefined : survivorOf(life.records, agreement.email);
  const donorId = email && (await findDonor(life, email));
  const fundId = dice.chance(0.5) ? dice.pick(Object.values(life.owner.funds)) : undefined;
  // It asks the provider, who may not answer.
  const refusal = await refusalOf(adoptCharge(life.staff, item.id, { donorId, fundId }));
  life.note("charge adopted", refusal ? `${key}: refused. ${refusal}` : key, agreement.email);
  if (refusal) return;
  if (email) life.records.movedTo[key] = email;
  life.watch(payment);
  await recordLetters(life);
}

async function explainDeposit(life, dice, item) {
  const id = item.subject.slice(0, 36);
  // A provider's deposit holds another system's money, or a charge that is still to be adopted.
  if (!(id in life.records.deposits)) return settle(life, item);
  const inIt = life.records.gifts.filter((gift) => gift.depositId === id && (gift.stands || gift.hasBounced));
  const { day } = await depositById(life.org.id, id);
  await correctDeposit(life.staff, id, {
    date: day,
    total: dollars(totalOf(inIt)),
    fee: "0",
    reason: "Miscounted.",
  });
  life.records.deposits[id] = totalOf(inIt);
  life.note("deposit corrected", `to ${totalOf(inIt)} cents`);
}

async function refundAgain(life, dice, item) {
  await settle(life, item);
  const payment = paymentOf(life, item);
  if (dice.chance(0.5)) await refund(life, dice, payment, await giftOf(payment));
}

/** `isMeant` says which of the recurring gifts that a restore lost the item is about. */
async function inviteBack(life, dice, item, isMeant) {
  await settle(life, item);
  for (const agreement of [...life.lostAgreements].filter(isMeant)) {
    life.lostAgreements.delete(agreement);
    if (dice.chance(0.5) && !life.donors.get(agreement.email).hasLeft)
      await giveGift(life, dice, agreement.email, true);
  }
}

const contractOf = (life, { reference }) =>
  allContracts(life).filter(({ contract }) => contract.id === reference);

export const ADVICE = {
  unknown_gift(life, dice, item) {
    const payment = chargeUnder(life, item.invoice, item.gaveAt.getTime() - 1000);
    return settle(
      life,
      item,
      payment ? { finding: "paid", transactionId: payment.id } : { finding: "unpaid" },
    );
  },
  async unknown_refund(life, dice, item) {
    const { isVoid, invoiceNumber } = await db().refund.findUniqueOrThrow({ where: { id: item.subject } });
    const wasMade = isVoid
      ? paymentOf(life, item).state().status === "voided"
      : item.account.hasRefund(invoiceNumber);
    // A refund that Stripe keeps pending is neither, so they wait for Almoner to see it.
    if (!wasMade && paymentOf(life, item).refunds?.some(({ status }) => status === "pending")) return;
    await settle(life, item, { finding: wasMade ? "refunded" : "unrefunded" });
  },
  renewal_held(life, dice, item) {
    const payment = chargeUnder(life, /invoice number (\S+),/.exec(item.summary)[1]);
    return settle(
      life,
      item,
      payment ? { finding: "charged", transactionId: payment.id } : { finding: "uncharged" },
    );
  },
  hold_unknown(life, dice, item) {
    const { status, id } = paymentOf(life, item).state();
    const finding = { held: "open", released: "released" }[status] ?? "captured";
    return settle(life, item, { finding, transactionId: finding === "captured" ? id : "" });
  },
  debit_overdue(life, dice, item) {
    const { status, lacksFunds } = paymentOf(life, item).state();
    const finding = { paid: "settled", returned: "bounced" }[status] ?? "keep";
    return settle(life, item, { finding, note: lacksFunds ? "R01" : "Seen." });
  },
  only_in_books: (life, dice, item) =>
    settle(life, item, { finding: paymentOf(life, item) ? "keep" : "withdraw" }),
  checkout_unread: (life, dice, item) => settle(life, item, { finding: "keep" }),

  only_at_gateway: adopt,
  hold_only_at_gateway: adopt,
  schedule_restored: (life, dice, item) =>
    inviteBack(life, dice, item, ({ account }) => account === item.account && account.merchant),
  agreement_lost: (life, dice, item) =>
    inviteBack(
      life,
      dice,
      item,
      ({ account, email }) => account === item.account && item.summary.includes(email),
    ),

  cancel_stuck(life, dice, item) {
    if (dice.chance(0.7)) return settle(life, item, { finding: "keep" });
    contractOf(life, item).forEach(deleteContract);
    return settle(life, item, { finding: "deleted" });
  },
  stop_stuck(life, dice, item) {
    for (const found of contractOf(life, item)) patchContract(found, { ActivationStatus: "Inactive" });
    return settle(life, item);
  },
  async disputed(life, dice, item) {
    await settle(life, item);
    if (dice.chance(0.5)) decideDispute(life, dice, paymentOf(life, item));
  },
  refund_voided: refundAgain,
  refund_failed: refundAgain,
  async refund_not_owed(life, dice, item) {
    await settle(life, item);
    const { account, refunds } = paymentOf(life, item);
    for (const { id, status } of refunds) if (status === "pending") failRefund(account.stripe, id);
  },
  async return_contradicted(life, dice, item) {
    await settle(life, item);
    const { bankLetter, agreement } = paymentOf(life, item);
    await (bankLetter ? recordLetters(life) : resumeIfStopped(life, dice, agreement));
  },
  deposit_unmatched: explainDeposit,
  batch_open: (life, dice, item) => finishBatch(life, dice, item.subject),
  statements_changed: (life, dice, item) => markPosted(life.staff, Number(item.subject), "all"),
  /** Staff know of no better address. */
  async mail_refused(life, dice, item) {
    if (dice.chance(0.2)) await sendFailedMailAgain(life, item.subject);
    await settle(life, item);
  },

  late_charge: takeNote,
  journal_restored: takeNote,
  import_differs: takeNote,
  contract_adopted: takeNote,
  contract_changed: takeNote,
  contract_failed: takeNote,
  charged_twice: takeNote,
  not_deposited: takeNote,
  payout_failed: takeNote,
  money_lost: takeNote,
  refund_pending: takeNote,

  renewals_waiting: wait,
  renewal_missing: wait,
  renewal_overdue: wait,
  contract_stuck: wait,
  contract_differs: wait,
  poll_failing: wait,
  deposits_unread: wait,
  mail_stuck: wait,
};
