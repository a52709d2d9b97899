// A merchant at the Syntch simulator, seen as an account like any other. See payments.ts.
import { closePastDays } from "@/simulator/syntch/billing";
import { ApiError } from "@/simulator/syntch/protocol";
import { HANDLERS } from "@/simulator/syntch/routes";
import { setCredentials } from "@/simulator/syntch/world";
import { DAY } from "../clock";
import type { PaymentState } from "../model/money";

const CHARGES = ["Sale", "RepeatSale", "Authorization"];

function stateOf(entry, capture): PaymentState {
  const charge = capture ?? entry;
  const state = {
    id: String(charge.pnRef),
    cents: charge.cents,
    refundedCents: charge.returnedCents,
    disputedCents: 0,
    wasPaid: entry.isDebit ? entry.settled : charge.type !== "Authorization",
  };
  if (entry.bouncedAt) return { ...state, status: "returned", lacksFunds: entry.returnCode === "R01" };
  if (charge.type === "Authorization")
    return { ...state, status: entry.voided || entry.at <= Date.now() - 7 * DAY ? "released" : "held" };
  if (charge.voided || charge.reversed) return { ...state, status: "voided", refundedCents: charge.cents };
  return { ...state, status: state.wasPaid ? "paid" : "processing" };
}

export function newSyntchAccount(life, merchantKey: string, hasContracts: boolean) {
  const credentials = { merchantKey, username: `user-${merchantKey}`, password: "a made-up password" };
  setCredentials(life.world, credentials);
  const merchant = life.world.merchants[merchantKey];
  const captures = new Map();
  let entriesRead = 0;

  function paymentOf(entry, owner) {
    const isRenewal = entry.type === "RepeatSale" || !owner.isForSale;
    owner.isForSale = false;
    return {
      id: String(entry.pnRef),
      agreement: owner.agreement,
      at: entry.at,
      cents: entry.cents,
      method: entry.token,
      last4: entry.last4,
      invoice: entry.invoiceNumber,
      decline: entry.code === 0 ? undefined : entry.message || "declined",
      isDebit: Boolean(entry.isDebit),
      isHold: entry.type === "Authorization",
      isRenewal,
      contract: entry.contractKey && `${merchantKey} ${entry.contractKey}`,
      dueDate: entry.dueDate,
      entry,
      state: () => stateOf(entry, captures.get(entry.pnRef)),
    };
  }

  return {
    provider: "syntch",
    key: merchantKey,
    hasContracts,
    merchant,
    settings: {
      gateway: "syntch",
      config: {
        ...credentials,
        paymentMode: "production",
        baseUrl: life.baseUrl,
        renewals: hasContracts ? "gateway" : "almoner",
        bankDebits: true,
      },
    },
    /** It bills and settles once a day, before the second visit. */
    catchUp: (isDaily: boolean) => isDaily && closePastDays(merchant),
    newPayments() {
      const entries = merchant.ledger.slice(entriesRead);
      entriesRead += entries.length;
      return entries.flatMap((entry) => {
        if (entry.type === "Capture" && entry.code === 0) captures.set(entry.originalPnRef, entry);
        const owner = life.owners.get(entry.token);
        const isCardCheck = entry.type === "Authorization" && entry.cents === 100;
        return owner && CHARGES.includes(entry.type) && !isCardCheck ? paymentOf(entry, owner) : [];
      });
    },
    payouts() {
      const batches = new Map<number, number>();
      for (const { batchId, type, cents } of merchant.ledger)
        if (batchId) batches.set(batchId, (batches.get(batchId) ?? 0) + (type === "Return" ? -cents : cents));
      return [...batches].map(([id, cents]) => ({ id: String(id), cents, failed: false }));
    },
    /** Whether the refund with this invoice number was made. */
    hasRefund: (invoice: string) =>
      merchant.ledger.some(
        (entry) =>
          entry.type === "Return" && entry.invoiceNumber === invoice && entry.code === 0 && !entry.voided,
      ),
    /** `problem` is "no funds", "lost", or nothing for one that works again. */
    setMethod(token: string, problem?: string) {
      const card = merchant.cards[token];
      const message = { "no funds": "Insufficient funds", lost: "Lost or stolen card" }[problem];
      if (card.isAccount) card.returnCode = problem && "R01";
      else card.renewal = message && { code: 50, message };
    },
    /** What a person does in the portal. Undefined when it is refused. */
    call(name: keyof typeof HANDLERS, fields = {}, keys = []) {
      try {
        return HANDLERS[name]({ merchant, fields, keys: keys.map(String) }).body;
      } catch (error) {
        if (!(error instanceof ApiError)) throw error;
      }
    },
  };
}
