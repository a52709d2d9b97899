import { readUpload } from "@/app/_edge/http";
import { memberRoute } from "@/app/_edge/session";
import { savePicture } from "@/lib/records/pictures/pictures";

function change(request: Request): Promise<Response> {
  return memberRoute(request, "owner", async (member) => {
    await savePicture(member, await readUpload(request));
    return Response.json({ success: true });
  });
}

export const POST = change;
export const DELETE = change;
