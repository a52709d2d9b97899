import { z } from "zod";
import { progressResponse } from "@/app/_edge/http";
import { memberRoute } from "@/app/_edge/session";
import { COLUMN_NAMES } from "@/lib/books/imports/columns";
import { importGifts } from "@/lib/books/imports/import-gifts";
import { parseOrRefuse } from "@/lib/platform/refusal";

const schema = z.object({
  dryRun: z.stringbool().default(false),
  dateOrder: z.enum(["mdy", "dmy"]).optional(),
  /** Such as "date=0&amount=3". */
  columns: z
    .string()
    .transform((text): unknown => Object.fromEntries(new URLSearchParams(text)))
    .pipe(z.partialRecord(z.enum(COLUMN_NAMES), z.coerce.number().int().min(0)))
    .optional(),
});

export function POST(request: Request): Promise<Response> {
  return memberRoute(request, "finance", async (member, search) => {
    const options = parseOrRefuse(schema, search);
    const file = Buffer.from(await request.arrayBuffer());
    return progressResponse((report) =>
      importGifts(member, member.org.timeZone, file, {
        ...options,
        onProgress: (done, total) => report(done / total),
      }),
    );
  });
}
