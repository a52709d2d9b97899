import { requireDonor } from "@/app/_edge/donor";
import { pdfResponse, respond } from "@/app/_edge/http";
import type { Params } from "@/app/_edge/page-props";
import { receiptFor } from "@/lib/books/statements/acknowledgment";

export function GET(_: Request, { params }: Params<"slug" | "id">): Promise<Response> {
  return respond(async () => {
    const { slug, id } = await params;
    const { org, donor } = await requireDonor(slug);
    return pdfResponse(await receiptFor(org, id, donor.id));
  });
}
