import type { Frequency } from "@/lib/input/days";
import { complainsOf, type request } from "./request";

/** The requirements name the long words for a new contract, and Syntch's own pages the short ones. */
export const LONG_WORDS: Record<Frequency, string> = {
  weekly: "Weekly",
  monthly: "Monthly",
  yearly: "Annually",
};
export const SHORT_WORDS: Record<Frequency, string> = { weekly: "Week", monthly: "Month", yearly: "Year" };

export function refusesWord(exchange: Awaited<ReturnType<typeof request>>): boolean {
  return exchange.kind === "reply" && complainsOf(exchange, /period|serializ|enum|weekly|monthly|annually/i);
}
