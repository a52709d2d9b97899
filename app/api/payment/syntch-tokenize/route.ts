import { addressOf, readJson, respond } from "@/app/_edge/http";
import { tokenResponse } from "@/app/_edge/token-response";
import { tokenizeCard } from "@/lib/giving/instruments/tokenize-card";

/** `tokenizeCard` loads the organization's gateway, and calls its `tokenizeCardServerSide`. */
export function POST(request: Request): Promise<Response> {
  return respond(async () => {
    const outcome = await tokenizeCard(await readJson(request), addressOf(request.headers));
    return tokenResponse(outcome, "card");
  });
}
