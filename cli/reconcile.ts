import { providerOf } from "@/lib/connections/catalogue/registry";
import { orgBySlug } from "@/lib/records/orgs/find-org";
import { withCorrelation } from "@/lib/platform/correlation";
import { db } from "@/lib/platform/db";
import { refuseOnStandby } from "@/lib/platform/standby";
import { recoverFromWrongClock } from "@/lib/hosting/clock/recover-from-wrong-clock";
import { reconcile, type Reconciliation } from "@/lib/books/reconcile/reconcile";
import { withInstallation } from "./installation";
import { print, type JsonOption } from "./output";

type Result = Reconciliation & { slug: string };

function describe({ slug, unfinished, needsAttention, blocked }: Result): string {
  return `${slug}: ${unfinished} still unconfirmed, ${needsAttention} needing attention.${blocked.length > 0 ? ` The proxy blocks ${blocked.join(" and ")}.` : ""}`;
}

export async function reconcileCommand(slug: string | undefined, options: JsonOption): Promise<void> {
  const results: Result[] = [];
  await withInstallation(async () => {
    await refuseOnStandby();
    await recoverFromWrongClock();
    const orgs = slug
      ? [await orgBySlug(slug)]
      : await db().organization.findMany({ orderBy: { id: "asc" } });
    for (const org of orgs.filter(providerOf))
      results.push({ slug: org.slug, ...(await withCorrelation(() => reconcile(org))) });
  });
  print(options, results, results.map(describe).join("\n") || "There is no gateway to reconcile with.");
  const errors = results.flatMap((result) => result.errors.map((error) => `${result.slug}, ${error}`));
  if (errors.length > 0) throw new Error(`Not finished. ${errors.join(" ")}`);
}
