// Syntch's contracts, as its portal shows and changes them.
import { ADDRESS, cardNumber } from "../../support/client";
import { DAY, dayOf } from "../clock";

/** Each with its account, its key in words, and its agreement unless it is another system's. */
export function allContracts(life) {
  return life.accounts
    .filter(({ hasContracts }) => hasContracts)
    .flatMap((account) =>
      Object.values(account.merchant.contracts).map((contract) => ({
        account,
        contract,
        key: `${account.key} ${contract.key}`,
        agreement: life.owners.get(contract.token)?.agreement,
      })),
    );
}

export function patchContract({ account, contract }, fields) {
  account.call("patchContract", fields, [contract.customerKey, contract.key]);
}

export function deleteContract({ account, contract, agreement }) {
  agreement.mayEnd = true;
  agreement.mayRenew = false;
  account.call("deleteContract", {}, [contract.customerKey, contract.key]);
}

/** Another system on the same merchant has a contract, which Almoner must leave alone. */
export function addForeignContract(life, account) {
  const { CustomerKey } = account.call("createCustomer", {
    CustomerName: "Not Ours",
    ActivationStatus: "Active",
    DefaultContact: { FirstName: "Not", LastName: "Ours", EmailAddress: "other@example.org" },
    BillingAddress: { StreetAddress1: ADDRESS.address1 },
  });
  const { Token } = account.call("tokenize", { CardNumber: cardNumber(999_999_999), ExpirationDate: "1299" });
  const terms = { Token, BillAmount: "25.00", BillingPeriod: "Month", StartDate: dayOf(Date.now() + DAY) };
  const { ContractKey } = account.call("createContract", terms, [CustomerKey]);
  life.foreignContracts.push(`${account.key} ${ContractKey}`);
}
