import { pipeline } from "node:stream/promises";
import { parseGiftFilter } from "@/lib/giving/gifts/gift-filter";
import { defaultMode } from "@/lib/giving/gifts/list-gifts";
import type { Mode } from "@/lib/ports/gateway";
import { exportGifts } from "@/lib/books/reports/export-gifts";
import { withOrg } from "./installation";

export function exportCommand(
  slug: string,
  options: { from?: string; to?: string; status: string; mode?: Mode },
): Promise<void> {
  return withOrg(slug, async (org, actor) => {
    const filter = parseGiftFilter(
      { ...options, status: options.status === "all" ? "" : options.status },
      options.mode ?? defaultMode(org),
    );
    await pipeline(exportGifts(actor, filter), process.stdout, { end: false });
  });
}
