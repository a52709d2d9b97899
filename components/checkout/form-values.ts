import type { Frequency } from "@/lib/input/days";
import type { donorFields } from "@/lib/input/people";

export type CardValues = Record<"cardNumber" | "expiry" | "cvv" | "postalCode" | "countryCode", string>;

export type AccountValues = Record<
  "routingNumber" | "accountNumber" | "accountAgain" | "accountType",
  string
> & {
  bankAuthorized: boolean;
  /** The words beside that box. */
  authorization: string;
};

/** As typed. A text field is undefined until the form has read it from the page. */
export interface GiftValues
  extends
    CardValues,
    AccountValues,
    Record<
      "amount" | "fundId" | "startDate" | "note" | keyof typeof donorFields | "address1" | "city" | "state",
      string
    > {
  frequency: Frequency | "once";
  coverFees: boolean;
  method?: "card" | "bank";
  /** Set when the server has asked for the other way to pay. */
  way?: "hosted" | "card" | null;
  /** Set while the gift is split. It is empty until the fields have loaded. */
  split?: {
    typed?: Record<string, string>;
    allocations?: { fundId: string; amount: string }[];
    words?: string;
  } | null;
}
