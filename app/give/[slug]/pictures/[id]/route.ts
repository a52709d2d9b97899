import { respond } from "@/app/_edge/http";
import type { Params } from "@/app/_edge/page-props";
import { orgBySlug } from "@/lib/records/orgs/find-org";
import { pictureBytes } from "@/lib/records/pictures/pictures";

export function GET(_: Request, { params }: Params<"slug" | "id">): Promise<Response> {
  return respond(async () => {
    const { slug, id } = await params;
    return new Response(await pictureBytes((await orgBySlug(slug)).id, id), {
      headers: { "Content-Type": "image/jpeg", "Cache-Control": "public, max-age=86400" },
    });
  });
}
