import { z } from "zod";
import { progressResponse } from "@/app/_edge/http";
import { memberRoute } from "@/app/_edge/session";
import { receiveUpload } from "@/app/_edge/uploads";
import { fromBytes } from "@/lib/imports/file/import-file";
import { importUpload } from "@/lib/imports/import-upload";
import { COLUMN_NAMES } from "@/lib/imports/layout/fields";
import { TREATMENTS, type Treatment } from "@/lib/imports/questions";
import { parseOrRefuse } from "@/lib/platform/refusal";

/** Such as "date=0&amount=3". */
const pairs = z.string().transform((text): unknown => Object.fromEntries(new URLSearchParams(text)));

const schema = z.object({
  name: z.string().default(""),
  dryRun: z.stringbool().default(false),
  dateOrder: z.enum(["mdy", "dmy"]).optional(),
  encoding: z.string().optional(),
  sheet: z.string().optional(),
  columns: pairs
    .pipe(z.partialRecord(z.enum(COLUMN_NAMES), z.coerce.number().int().min(0).max(10_000)))
    .optional(),
  treat: pairs.pipe(z.record(z.string(), z.enum(Object.keys(TREATMENTS) as Treatment[]))).optional(),
});

export function POST(request: Request): Promise<Response> {
  return memberRoute(request, "finance", async (member, search) => {
    const { name, ...options } = parseOrRefuse(schema, search);
    const { file, release } = await receiveUpload(request, member.orgId);
    const actor = { orgId: member.orgId, name: member.name };
    const upload = { actor, timeZone: member.org.timeZone, file: fromBytes(name, file), options };
    return progressResponse((onProgress) =>
      importUpload(upload, onProgress, request.signal).finally(release),
    );
  });
}
