import * as z from "zod/mini";
import { cardHash } from "@/lib/giving/risk/limits";
import {
  ACCOUNT_IN_TEXT,
  numbersIn,
  parseAccountNumber,
  parseAccountType,
  parseRoutingNumber,
} from "@/lib/input/bank";
import { field } from "@/lib/input/field";
import { textField } from "@/lib/input/people";
import { invalidField, parseOrRefuse } from "@/lib/platform/refusal";
import type { TokenizedCard } from "@/lib/ports/charges";
import type { Outcome } from "@/lib/ports/outcomes";
import type { Instrument } from "./issue-token";
import type { IssuedCard } from "./issued-card";
import { purposeSchema, tokenize } from "./tokenize";

const schema = z.extend(purposeSchema, {
  routingNumber: field(parseRoutingNumber),
  accountNumber: field(parseAccountNumber),
  accountType: field(parseAccountType),
  nameOnAccount: textField("the name on the account", { required: true, max: 401 }),
});

const accountHash = (number: string): string => cardHash(`account ${number}`);

/** No checksum tells an account number from other digits, so each is compared with the one that was tokenized. */
export function refuseAccountNumber(
  account: Pick<IssuedCard, "cardHash">,
  texts: Record<string, string>,
): void {
  for (const [name, text] of Object.entries(texts))
    if (numbersIn(text).some((number) => accountHash(number) === account.cardHash))
      throw invalidField(name, ACCOUNT_IN_TEXT);
}

export async function tokenizeAccount(body: unknown, address: string): Promise<Outcome<TokenizedCard>> {
  const input = parseOrRefuse(schema, body);
  const { routingNumber, accountNumber: number, accountType: type, nameOnAccount: name } = input;
  const instrument: Instrument = {
    cardHash: accountHash(number),
    cardExpiry: "",
    send: ({ accounts }) => accounts?.tokenizeAccount({ routingNumber, number, type, name }),
  };
  refuseAccountNumber(instrument, { nameOnAccount: name });
  return tokenize({ input, method: "bank", address, read: () => instrument });
}
