export interface Decline {
  code: number;
  message: string;
}

export interface TestCard {
  number: string;
  result: string;
  sale?: Decline;
  renewal?: Decline;
}

const DO_NOT_HONOR = { code: 12, message: "Do not honor" };
export const NO_FUNDS = { code: 50, message: "Insufficient funds" };
const EXPIRED = { code: 24, message: "Expired card" };
export const DUPLICATE = { code: 110, message: "Duplicate transaction" };

function declining(number: string, decline: Decline): TestCard {
  return { number, result: `Declined: ${decline.message || "no message"}`, sale: decline, renewal: decline };
}

/** Any other number that passes the Luhn check is approved. */
export const TEST_CARDS: TestCard[] = [
  { number: "4111111111111111", result: "Approved (Visa)" },
  { number: "5555555555554444", result: "Approved (Mastercard)" },
  { number: "378282246310005", result: "Approved (American Express)" },
  declining("4000000000000002", DO_NOT_HONOR),
  declining("4000000000009995", NO_FUNDS),
  declining("4000000000000069", EXPIRED),
  declining("4000000000009987", { code: 13, message: "Lost or stolen card" }),
  declining("4000000000000119", DUPLICATE),
  declining("4000000000000127", { code: 12, message: "" }),
  { number: "4000000000000341", result: "Approved, but every renewal is declined", renewal: NO_FUNDS },
];

/** For tests that need many different cards that decline. */
const DECLINING_PREFIX = "400099";

export function behaviourOf(number: string): Pick<TestCard, "sale" | "renewal"> {
  const card = number.startsWith(DECLINING_PREFIX)
    ? declining(number, DO_NOT_HONOR)
    : TEST_CARDS.find((known) => known.number === number);
  return { sale: card?.sale, renewal: card?.renewal };
}

/** A card is good through the last day of its month. */
export function declineIfExpired(expiry: string | undefined, day: string): Decline | undefined {
  return expiry && expiry < day.slice(0, 7) ? EXPIRED : undefined;
}
