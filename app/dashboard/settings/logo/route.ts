import { memberRoute } from "@/app/_edge/session";
import { saveLogo } from "@/lib/records/orgs/save-settings";

function change(request: Request): Promise<Response> {
  return memberRoute(request, "owner", async (member) => {
    await saveLogo(
      member,
      member.org,
      request.method === "POST" ? Buffer.from(await request.arrayBuffer()) : null,
    );
    return Response.json({ success: true });
  });
}

export const POST = change;
export const DELETE = change;
