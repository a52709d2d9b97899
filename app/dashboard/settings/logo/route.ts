import { memberRoute } from "@/app/_edge/session";
import { saveUpload } from "@/app/_edge/uploads";
import { saveLogo } from "@/lib/records/orgs/save-settings";

function change(request: Request): Promise<Response> {
  return memberRoute(request, "owner", (member) =>
    saveUpload(request, member.orgId, (file) => saveLogo(member, member.org, file)),
  );
}

export const POST = change;
export const DELETE = change;
