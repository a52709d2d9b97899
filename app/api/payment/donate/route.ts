import { addressOf, readJson, respond } from "@/app/_edge/http";
import { give } from "@/lib/giving/checkout/give";
import type { GiftAnswer } from "@/lib/ports/gift-answer";

const HTTP_STATUS: Record<GiftAnswer["status"], number> = {
  succeeded: 200,
  scheduled: 200,
  redirect: 200,
  abandoned: 200,
  processing: 200,
  returned: 200,
  held: 200,
  released: 200,
  confirming: 202,
  declined: 402,
  failed: 503,
};

export function POST(request: Request): Promise<Response> {
  return respond(async () => {
    const answer = await give(await readJson(request), addressOf(request.headers));
    return Response.json(answer, { status: HTTP_STATUS[answer.status] });
  });
}
