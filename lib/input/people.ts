import * as z from "zod/mini";
import { field, type Field } from "./field";
import { NOTE_LENGTH, parseCountry, parseEmail, parseText } from "./text";

export interface Address {
  address1: string;
  address2: string;
  city: string;
  state: string;
  postalCode: string;
  countryCode: string;
}

export function textField(
  label: string,
  rule: { required?: boolean; max?: number; multiline?: boolean } = {},
): Field<string> {
  return field((typed) => parseText(typed, { label, ...rule }));
}

export const emailField = field(parseEmail);
export const noteField = textField("the note", { max: NOTE_LENGTH, multiline: true });

export const reasonField = /* @__PURE__ */ textField("the reason", { required: true, max: 300 });

export const donorFields = {
  firstName: textField("your first name", { required: true }),
  lastName: textField("your last name", { required: true }),
  email: emailField,
  phone: textField("the phone number", { max: 40 }),
};

export const addressFields = {
  address1: textField("the street address", { max: 300 }),
  address2: textField("the address’s second line", { max: 300 }),
  city: textField("the city"),
  state: textField("the state"),
  postalCode: textField("the postal code", { max: 20 }),
  countryCode: field(parseCountry),
};

export const STREET_NEEDED = "Enter your street address. A recurring gift needs one.";

const storedSchema = z.object(addressFields);

/** Reads an address from a JSON column. */
export function storedAddress(stored: unknown): Address | null {
  return z.safeParse(storedSchema, stored).data ?? null;
}

export function addressLines(address: Address | null): string[] {
  if (!address?.address1) return [];
  const town = [address.city, `${address.state} ${address.postalCode}`.trim()].filter(Boolean).join(", ");
  return [
    address.address1,
    address.address2,
    town,
    address.countryCode === "US" ? "" : address.countryCode,
  ].filter(Boolean);
}

export const oneLine = (address: Address | null): string => addressLines(address).join(", ");
