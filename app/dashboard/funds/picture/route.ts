import { readUpload } from "@/app/_edge/http";
import { memberRoute } from "@/app/_edge/session";
import { fundById } from "@/lib/records/funds/funds";
import { savePicture } from "@/lib/records/pictures/pictures";

function change(request: Request): Promise<Response> {
  return memberRoute(request, "finance", async (member, { id = "" }) => {
    const fund = await fundById(member.orgId, id);
    await savePicture(member, await readUpload(request), fund);
    return Response.json({ success: true });
  });
}

export const POST = change;
export const DELETE = change;
