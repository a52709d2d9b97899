import { addressOf, respond } from "@/app/_edge/http";
import { paymentOrg } from "@/lib/connections/accounts/payment-org";
import { issueChallenge } from "@/lib/giving/risk/challenge";
import { addressGroup } from "@/lib/platform/client-address";
import { throttle } from "@/lib/platform/throttle";

export function GET(request: Request): Promise<Response> {
  const orgId = new URL(request.url).searchParams.get("orgId");
  return respond(async () => {
    await throttle("challenge by address", addressGroup(addressOf(request.headers)));
    return Response.json(await issueChallenge((await paymentOrg(orgId)).id));
  });
}
