import type { FieldErrors, FieldValues, Resolver } from "react-hook-form";
import * as z from "zod/mini";
import { parseAccountNumber, parseRoutingNumber } from "@/lib/input/bank";
import { parseCardNumber, parseCvv, parseExpiry } from "@/lib/input/card";
import { parseStartDate } from "@/lib/input/days";
import { AUTHORIZATION_NEEDED } from "@/lib/input/debit-words";
import { field } from "@/lib/input/field";
import { parseAmount } from "@/lib/input/money";
import { accept, reject } from "@/lib/input/parsed";
import { addressFields, donorFields, noteField, STREET_NEEDED } from "@/lib/input/people";
import { parsePostalCode } from "@/lib/input/text";
import type { CheckoutOrg } from "@/lib/ports/checkout-org";
import type { AccountValues, CardValues, GiftValues } from "./form-values";
import { paymentOf } from "./way";

type Shape = Record<string, z.ZodMiniType>;

export function cardShape({ cardNumber = "", countryCode = "US" }: Partial<CardValues>): Shape {
  return {
    cardNumber: field(parseCardNumber),
    expiry: field((typed) => parseExpiry(typed)),
    cvv: field((typed) => parseCvv(typed, cardNumber)),
    postalCode: field((typed) => parsePostalCode(typed, countryCode)),
  };
}

const agreed = z.literal(true, AUTHORIZATION_NEEDED);

export function accountShape({ accountNumber = "" }: Partial<AccountValues>): Shape {
  const first = parseAccountNumber(accountNumber);
  return {
    routingNumber: field(parseRoutingNumber),
    accountNumber: field(parseAccountNumber),
    accountAgain: field((typed) => {
      const again = parseAccountNumber(typed);
      return !first.ok || (again.ok && again.value === first.value)
        ? accept(typed)
        : reject("The two account numbers differ.");
    }),
    bankAuthorized: agreed,
  };
}

export function giftShape(org: CheckoutOrg, values: GiftValues): Shape {
  const [recurs, { byBank, hosted }] = [values.frequency !== "once", paymentOf(org, values)];
  const address = {
    address1: values.address1?.trim() ? addressFields.address1 : field(() => reject(STREET_NEEDED)),
    city: addressFields.city,
    state: addressFields.state,
  };
  return {
    amount: field((typed) => parseAmount(typed, org)),
    ...donorFields,
    ...(!hosted && (byBank ? accountShape(values) : cardShape(values))),
    ...(byBank && { bankAuthorized: agreed }),
    ...(recurs && { startDate: field((typed) => parseStartDate(typed, org.today, org.earliestStart)) }),
    ...(recurs && !hosted && address),
    ...(recurs && !hosted && byBank && { postalCode: field((typed) => parsePostalCode(typed, "US")) }),
    note: noteField,
  };
}

/** What one field must be depends on others: the CVV on the brand, the ZIP on the country. The values stay as typed. */
export function resolverFor<Values extends FieldValues>(
  shapeFor: (values: Values) => Shape,
): Resolver<Values> {
  // Field by field, and without a resolver package: both would weigh on the giving page's scripts.
  return (values) => {
    const problems = Object.entries(shapeFor(values)).flatMap(([name, schema]) => {
      const message = z.safeParse(schema, values[name as keyof Values]).error?.issues[0]?.message;
      return message ? [[name, { type: "custom", message }]] : [];
    });
    return problems.length > 0
      ? { values: {}, errors: Object.fromEntries(problems) as FieldErrors<Values> }
      : { values, errors: {} };
  };
}
