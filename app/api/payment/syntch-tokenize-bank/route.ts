import { addressOf, readJson, respond } from "@/app/_edge/http";
import { tokenResponse } from "@/app/_edge/token-response";
import { tokenizeAccount } from "@/lib/giving/instruments/tokenize-account";

export function POST(request: Request): Promise<Response> {
  return respond(async () => {
    const outcome = await tokenizeAccount(await readJson(request), addressOf(request.headers));
    return tokenResponse(outcome, "bank");
  });
}
