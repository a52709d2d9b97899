import { maskCardNumbers } from "@/lib/input/card-numbers";
import type { Remedy } from "@/lib/ports/outcomes";

const DEAD_CARD = new Set([
  "lost_card",
  "stolen_card",
  "pickup_card",
  "restricted_card",
  "fraudulent",
  "merchant_blacklist",
  "highest_risk_level",
  "invalid_account",
  "new_account_information_available",
  "account_closed",
  "incorrect_number",
  "invalid_number",
  "expired_card",
  "card_not_supported",
  "transaction_not_allowed",
  "do_not_try_again",
  "revocation_of_authorization",
  "revocation_of_all_authorizations",
  "stop_payment_order",
]);

export function remedyFor(declineCode?: string | null, adviceCode?: string | null): Remedy | undefined {
  if (declineCode === "authentication_required") return "authenticate";
  return DEAD_CARD.has(declineCode ?? "") || adviceCode === "do_not_try_again" ? "new_card" : undefined;
}

/** Stripe's words are shown and stored, so they are made safe for both. */
export function wordsOf(message?: string | null): string {
  return maskCardNumbers((message || "Stripe gave no reason.").replace(/[\p{Cc}\p{Cs}]/gu, " ")).slice(
    0,
    300,
  );
}
