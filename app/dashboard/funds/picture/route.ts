import { memberRoute } from "@/app/_edge/session";
import { saveUpload } from "@/app/_edge/uploads";
import { fundById } from "@/lib/records/funds/funds";
import { savePicture } from "@/lib/records/pictures/pictures";

function change(request: Request): Promise<Response> {
  return memberRoute(request, "finance", async (member, { id = "" }) => {
    const fund = await fundById(member.orgId, id);
    return saveUpload(request, member.orgId, (file) => savePicture(member, file, fund));
  });
}

export const POST = change;
export const DELETE = change;
