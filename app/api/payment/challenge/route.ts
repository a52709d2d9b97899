import { addressOf, respond } from "@/app/_edge/http";
import { paymentOrg } from "@/lib/connections/accounts/payment-org";
import { isCrowded, issueChallenge } from "@/lib/giving/risk/challenge";
import { addressGroup } from "@/lib/platform/client-address";
import { throttle } from "@/lib/platform/throttle";

export function GET(request: Request): Promise<Response> {
  const search = new URL(request.url).searchParams;
  return respond(async () => {
    const group = addressGroup(addressOf(request.headers));
    await throttle("challenge by address", group);
    const org = await paymentOrg(search.get("orgId"));
    if (search.has("ifCrowded") && !(await isCrowded(org, group))) return new Response(null, { status: 204 });
    return Response.json(await issueChallenge(org.id));
  });
}
