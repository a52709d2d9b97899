import { Readable } from "node:stream";
import { download } from "@/app/_edge/http";
import { memberRoute } from "@/app/_edge/session";
import { parseGiftFilter } from "@/lib/giving/gifts/gift-filter";
import { dayIn } from "@/lib/input/days";
import { exportGifts } from "@/lib/books/reports/export-gifts";

export function GET(request: Request): Promise<Response> {
  return memberRoute(request, "finance", async (member, search) => {
    const filter = parseGiftFilter(search, search.mode === "sandbox" ? "sandbox" : "production");
    const bytes = Readable.from(exportGifts(member, filter), { objectMode: false });
    const body = Readable.toWeb(bytes, { strategy: { highWaterMark: 1 } }) as ReadableStream<Uint8Array>;
    return download(
      body,
      "text/csv; charset=utf-8",
      `${member.org.slug}-gifts-${dayIn(member.org.timeZone)}.csv`,
    );
  });
}
