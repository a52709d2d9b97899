import { z } from "zod";
import { download, progressResponse, readJson } from "@/app/_edge/http";
import { memberRoute } from "@/app/_edge/session";
import { runChecklist } from "@/lib/books/checklist/run-checklist";
import type { TypedCard } from "@/lib/books/checklist/steps";
import { isUuid } from "@/lib/input/text";
import { db } from "@/lib/platform/db";
import { found, parseOrRefuse } from "@/lib/platform/refusal";

export function POST(request: Request): Promise<Response> {
  return memberRoute(request, "owner", async (member) => {
    const form = parseOrRefuse(z.record(z.string(), z.string()), await readJson(request));
    const card = (prefix: string): TypedCard | undefined => {
      const [number = "", expiry = "", cvv = "", zip = ""] = ["Number", "Expiry", "Cvv", "Zip"].map(
        (part) => form[prefix + part],
      );
      return number.trim() ? { number, expiry, cvv, zip } : undefined;
    };
    return progressResponse((onResult) =>
      runChecklist(member, {
        connectionId: form.connectionId,
        card: card("card"),
        declineCard: card("decline"),
        confirmed: Boolean(form.confirmed),
        onResult,
      }),
    );
  });
}

export function GET(request: Request): Promise<Response> {
  return memberRoute(request, "owner", async ({ orgId }, { id = "" }) => {
    const run = found(
      isUuid(id) ? await db().checklistRun.findFirst({ where: { orgId, id } }) : null,
      "report",
    );
    return download(JSON.stringify(run.report, null, 2), "application/json", "go-live-report.json");
  });
}
