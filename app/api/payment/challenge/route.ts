import { addressOf, respond } from "@/app/_edge/http";
import { paymentOrg } from "@/lib/orgs/find-org";
import { issueChallenge } from "@/lib/risk/challenge";
import { addressGroup } from "@/lib/risk/client-address";
import { throttle } from "@/lib/risk/throttle";

export function GET(request: Request): Promise<Response> {
  const orgId = new URL(request.url).searchParams.get("orgId");
  return respond(async () => {
    await throttle("challenge by address", addressGroup(addressOf(request.headers)));
    return Response.json(await issueChallenge((await paymentOrg(orgId)).id));
  });
}
