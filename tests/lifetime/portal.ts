// What happens at the gateway behind Almoner's back: people in its portal, banks, and another system on the account.
import { control } from "@/simulator/syntch/control";
import { ApiError } from "@/simulator/syntch/protocol";
import { HANDLERS } from "@/simulator/syntch/routes";
import { ADDRESS, cardNumber } from "../support/client";
import { allowRenewals, type Agreement } from "./agreements";
import { DAY, dayOf } from "./clock";
import { newDice } from "./dice";
import { idAt } from "./owner";

export function newPortal(life, merchant) {
  const { world, note, agreementOf } = life;
  const { merchantKey } = merchant;
  const dice = newDice(life.seed, `portal ${merchantKey}`);
  const overdrawn = new Map<string, number>();

  function call(name: keyof typeof HANDLERS, fields = {}, keys = []) {
    try {
      return HANDLERS[name]({ merchant, fields, keys: keys.map(String) }).body;
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
    }
  }
  const patch = ({ customerKey, key }, fields) => call("patchContract", fields, [customerKey, key]);

  const CONTRACT_EDITS = {
    "day moved in the portal"(contract) {
      const StartDate = dayOf(Date.now() + dice.between(1, contract.period === "Week" ? 7 : 31) * DAY);
      patch(contract, { StartDate });
      const agreement = agreementOf.get(contract.token);
      agreement.paidAs = undefined;
      if (StartDate < agreement.firstDay) agreement.firstDay = StartDate;
      return StartDate;
    },
    "amount changed in the portal"(contract, agreement: Agreement) {
      agreement.cents = dice.between(500, 40_000);
      patch(contract, { BillAmount: (agreement.cents / 100).toFixed(2) });
      return agreement.cents;
    },
    "contract switched on or off in the portal"(contract, agreement: Agreement) {
      const mayRenew = !contract.active;
      patch(contract, { ActivationStatus: mayRenew ? "Active" : "Inactive" });
      Object.assign(agreement, { mayRenew, mayRest: !mayRenew });
      if (mayRenew) allowRenewals(agreement, dayOf());
      return mayRenew ? "on" : "off";
    },
    "contract deleted in the portal": (contract) => portal.deleteContract(contract.key),
    "customer deleted in the portal"({ customerKey }) {
      for (const contract of Object.values(merchant.contracts))
        if (contract.customerKey === customerKey) portal.deleteContract(contract.key);
      control(world, "POST", "customers", { merchantKey, customerKey, action: "delete" });
    },
  };

  const original = ({ pnRef }) => ({ OriginalTransaction: { TransactionId: pnRef } });
  const MONEY_EDITS = {
    "charge voided in the portal": (entry) =>
      entry.type !== "Return" && call("void", original(entry))?.ResultCode === 0,
    "refund voided in the portal": (entry) =>
      entry.type === "Return" && call("void", original(entry))?.ResultCode === 0,
    "charge reversed at the gateway"(entry) {
      if (entry.type === "Return" || entry.returnedCents > 0) return false;
      return control(world, "POST", "reverse", { merchantKey, pnRef: entry.pnRef }).status === 200;
    },
    "refund made in the portal"(entry) {
      const cents = dice.between(100, entry.cents);
      const reply = call("refund", {
        ...original(entry),
        InvoiceData: { TotalAmount: (cents / 100).toFixed(2) },
      });
      return reply?.ResultCode === 0 && life.allowRefund(idAt(merchant, entry.pnRef), cents);
    },
  };

  const portal = {
    deleteContract(key) {
      const contract = merchant.contracts[key];
      if (!contract) return;
      Object.assign(agreementOf.get(contract.token), { mayEnd: true, mayRenew: false });
      call("deleteContract", {}, [contract.customerKey, key]);
    },
    overdraw({ tokens, email }: Agreement, days: number) {
      for (const token of tokens) {
        control(world, "POST", "cards", { token, hasFunds: false });
        overdrawn.set(token, Date.now() + days * DAY);
      }
      note("card overdrawn", `for ${days} days`, email);
    },
    /** A contract that is not Almoner's, and must be left alone. Gives its key. */
    addForeignContract() {
      const card = { CardNumber: cardNumber(999_999_999), ExpirationDate: "1299" };
      const contact = { FirstName: "Not", LastName: "Ours", EmailAddress: "other@example.org" };
      const { CustomerKey } = call("createCustomer", {
        ...{ CustomerName: "Not Ours", ActivationStatus: "Active", DefaultContact: contact },
        BillingAddress: { StreetAddress1: ADDRESS.address1 },
      });
      const terms = { BillAmount: "25.00", BillingPeriod: "Month", StartDate: dayOf(Date.now() + DAY) };
      return call("createContract", { ...terms, Token: call("tokenize", card).Token }, [CustomerKey])
        .ContractKey;
    },
    /** `canBeSeen`: Almoner's next poll will work. An edit that bills before any poll can see it is not its doing. */
    act(canBeSeen: boolean) {
      for (const [token, until] of overdrawn)
        if (until < Date.now() && overdrawn.delete(token))
          control(world, "POST", "cards", { token, hasFunds: true });

      const contract = dice.chance(0.04) && dice.pick(Object.values(merchant.contracts));
      const agreement = agreementOf.get(contract?.token);
      if (agreement?.stood && !agreement.awaiting && !agreement.asked && !agreement.mayEnd && canBeSeen) {
        const what = dice.weighted(
          Object.fromEntries(
            Object.keys(CONTRACT_EDITS).map((name) => [name, name.includes("deleted") ? 1 : 4]),
          ),
        );
        note(
          what,
          `contract ${idAt(merchant, contract.key)} ${CONTRACT_EDITS[what](contract, agreement) ?? ""}`,
          agreement.email,
        );
      }

      const recent = merchant.ledger
        .slice(-12)
        .filter(
          ({ code, type, voided, reversed, at }) =>
            code === 0 && type !== "Void" && !voided && !reversed && at > Date.now() - 2 * DAY,
        );
      const refund = recent.find(({ type }) => type === "Return");
      const entry = refund && dice.chance(0.1) ? refund : dice.chance(0.04) && dice.pick(recent);
      const what =
        entry?.type === "Return" ? "refund voided in the portal" : dice.pick(Object.keys(MONEY_EDITS));
      if (entry && MONEY_EDITS[what](entry)) {
        life.watch(idAt(merchant, entry.originalPnRef ?? entry.pnRef));
        note(what, `transaction ${idAt(merchant, entry.pnRef)}`, agreementOf.get(entry.token)?.email);
      }
    },
  };
  return portal;
}
