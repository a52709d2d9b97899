// What people do in Syntch's portal, behind Almoner's back.
import { control } from "@/simulator/syntch/control";
import { DAY, dayOf } from "../clock";
import { dollars } from "../lookups";
import { allowRenewals } from "../model/agreement";
import { allContracts, deleteContract, patchContract } from "../providers/contracts";
import { paymentAt, paymentsSince } from "../providers/payments";

/** Each gives what it set, for the history. */
const CONTRACT_EDITS = {
  "day moved in the portal"(life, dice, found) {
    const { contract, agreement } = found;
    const StartDate = dayOf(Date.now() + dice.between(1, contract.period === "Week" ? 7 : 31) * DAY);
    patchContract(found, { StartDate });
    agreement.paidAs = undefined;
    if (StartDate < agreement.firstDay) agreement.firstDay = StartDate;
    return StartDate;
  },
  "amount changed in the portal"(life, dice, found) {
    found.agreement.cents = dice.between(500, 40_000);
    patchContract(found, { BillAmount: dollars(found.agreement.cents) });
    return found.agreement.cents;
  },
  "contract switched on or off in the portal"(life, dice, found) {
    const { contract, agreement } = found;
    const mayRenew = !contract.active;
    patchContract(found, { ActivationStatus: mayRenew ? "Active" : "Inactive" });
    Object.assign(agreement, { mayRenew, mayRest: !mayRenew });
    if (!mayRenew) return "off";
    allowRenewals(agreement, dayOf());
    Object.assign(agreement, { restartedAt: Date.now(), mustHaveStopped: false });
    return "on";
  },
  "contract deleted in the portal": (life, dice, found) => deleteContract(found),
  "customer deleted in the portal"(life, dice, { account, contract: { customerKey } }) {
    for (const each of allContracts(life))
      if (each.account === account && each.contract.customerKey === customerKey) deleteContract(each);
    control(life.world, "POST", "customers", { merchantKey: account.key, customerKey, action: "delete" });
  },
};

function editContract(life, dice) {
  const found = dice.pick(allContracts(life));
  const { stood, awaiting, asked, mayEnd, email } = found.agreement ?? {};
  // An edit that bills before any poll can see it is not Almoner's doing.
  if (!stood || awaiting || asked || mayEnd || !life.weather.isCalm()) return;
  const weights = Object.keys(CONTRACT_EDITS).map((name) => [name, name.includes("deleted") ? 1 : 4]);
  const what = dice.weighted(Object.fromEntries(weights));
  life.note(what, `contract ${found.key} ${CONTRACT_EDITS[what](life, dice, found) ?? ""}`, email);
}

const original = ({ pnRef }) => ({ OriginalTransaction: { TransactionId: pnRef } });

/** Each gives whether it was done. */
const MONEY_EDITS = {
  "charge voided in the portal": (life, dice, { account, entry }) =>
    account.call("void", original(entry))?.ResultCode === 0,
  "charge reversed at the gateway"(life, dice, { account, entry }) {
    if (entry.returnedCents > 0) return false;
    return (
      control(life.world, "POST", "reverse", { merchantKey: account.key, pnRef: entry.pnRef }).status === 200
    );
  },
  "refund made in the portal"(life, dice, payment) {
    const cents = dice.between(100, payment.cents);
    const fields = { ...original(payment.entry), InvoiceData: { TotalAmount: dollars(cents) } };
    if (payment.account.call("refund", fields)?.ResultCode !== 0) return false;
    payment.refundsAsked += cents;
    return true;
  },
};

function editCharge(life, dice) {
  const isEditable = (each) =>
    each.entry &&
    !each.isDebit &&
    !each.isHold &&
    each.state().status === "paid" &&
    !life.records.returns[each.key];
  const payment = dice.pick(paymentsSince(life, 2).filter(isEditable));
  const what = dice.pick(Object.keys(MONEY_EDITS));
  if (payment && MONEY_EDITS[what](life, dice, payment))
    life.note(what, payment.key, payment.agreement.email);
}

function voidRefund(life, dice) {
  const account = dice.pick(life.accounts.filter(({ merchant }) => merchant));
  const entry = account.merchant.ledger
    .slice(-12)
    .find(({ type, code, voided, settled }) => type === "Return" && code === 0 && !voided && !settled);
  if (entry && account.call("void", original(entry))?.ResultCode === 0) {
    const payment = paymentAt(life, account.key, String(entry.originalPnRef));
    // A refund that is made and voided between two checks looks like no change, and Almoner needs time to see it too.
    if (payment.seen) life.watch(payment);
    life.note("refund voided in the portal", `${account.key} ${entry.pnRef}`, payment.agreement.email);
  }
}

export const PORTAL = {
  "a contract is edited in the portal": { perDay: 0.2, run: editContract },
  "a charge is undone in the portal": { perDay: 0.2, run: editCharge },
  "a refund is voided in the portal": { perDay: 0.6, run: voidRefund },
};
