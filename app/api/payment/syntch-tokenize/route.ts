import { addressOf, readJson, respond } from "@/app/_edge/http";
import { tokenizeCard } from "@/lib/giving/instruments/tokenize-card";
import { declinedSentence, NOT_CHARGED } from "@/lib/ports/gift-answer";

export function POST(request: Request): Promise<Response> {
  return respond(async () => {
    const outcome = await tokenizeCard(await readJson(request), addressOf(request.headers));
    if (outcome.kind === "ok") return Response.json({ success: true, ...outcome.value });
    return outcome.kind === "declined"
      ? Response.json({ success: false, error: declinedSentence(outcome.message) }, { status: 402 })
      : Response.json({ success: false, error: NOT_CHARGED }, { status: 503 });
  });
}
