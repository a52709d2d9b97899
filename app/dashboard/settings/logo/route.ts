import { readUpload } from "@/app/_edge/http";
import { memberRoute } from "@/app/_edge/session";
import { saveLogo } from "@/lib/records/orgs/save-settings";

function change(request: Request): Promise<Response> {
  return memberRoute(request, "owner", async (member) => {
    await saveLogo(member, member.org, await readUpload(request));
    return Response.json({ success: true });
  });
}

export const POST = change;
export const DELETE = change;
