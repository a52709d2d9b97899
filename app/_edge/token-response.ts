import type { TokenizedCard } from "@/lib/ports/charges";
import { declinedSentence, notCharged } from "@/lib/ports/gift-answer";
import type { Outcome } from "@/lib/ports/outcomes";

/** What a tokenize route answers. */
export function tokenResponse(outcome: Outcome<TokenizedCard>, method: "card" | "bank"): Response {
  if (outcome.kind === "ok") return Response.json({ success: true, ...outcome.value });
  return outcome.kind === "declined"
    ? Response.json({ success: false, error: declinedSentence(outcome.message, method) }, { status: 402 })
    : Response.json({ success: false, error: notCharged(method) }, { status: 503 });
}
