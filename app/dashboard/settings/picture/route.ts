import { memberRoute } from "@/app/_edge/session";
import { saveUpload } from "@/app/_edge/uploads";
import { savePicture } from "@/lib/records/pictures/pictures";

function change(request: Request): Promise<Response> {
  return memberRoute(request, "owner", (member) =>
    saveUpload(request, member.orgId, (file) => savePicture(member, file)),
  );
}

export const POST = change;
export const DELETE = change;
