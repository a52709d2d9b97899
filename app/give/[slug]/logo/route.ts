import { respond } from "@/app/_edge/http";
import type { Params } from "@/app/_edge/page-props";
import { orgBySlug } from "@/lib/records/orgs/find-org";
import { db } from "@/lib/platform/db";
import { found } from "@/lib/platform/refusal";

export function GET(_: Request, { params }: Params<"slug">): Promise<Response> {
  return respond(async () => {
    const org = await orgBySlug((await params).slug);
    const logo = found(await db().logo.findUnique({ where: { orgId: org.id } }), "logo");
    return new Response(logo.bytes, {
      headers: { "Content-Type": logo.contentType, "Cache-Control": "public, max-age=86400" },
    });
  });
}
