import { pdfResponse } from "@/app/_edge/http";
import type { Params } from "@/app/_edge/page-props";
import { memberRoute } from "@/app/_edge/session";
import { receiptFor } from "@/lib/books/statements/acknowledgment";

export function GET(request: Request, { params }: Params<"id">): Promise<Response> {
  return memberRoute(request, "viewer", async ({ org }) =>
    pdfResponse(await receiptFor(org, (await params).id)),
  );
}
