import { checkAndFlagBooks, repairBooks, type BookCheck } from "@/lib/ledger/check-books";
import { audit } from "@/lib/records/history/audit";
import { orgBySlug } from "@/lib/records/orgs/find-org";
import { OPERATOR, withInstallation } from "./installation";
import { print, type JsonOption } from "./output";

function describe({ ok, differences }: BookCheck): string {
  if (ok) return "The books add up: every posting and every cached total is proved.";
  return differences.map(({ summary }) => summary).join("\n");
}

export async function checkBooksCommand(
  slug: string,
  options: JsonOption & { repair?: boolean },
): Promise<void> {
  const check = await withInstallation(async () => {
    const { id: orgId } = await orgBySlug(slug);
    if (options.repair) {
      await repairBooks(orgId);
      await audit({ orgId, name: OPERATOR }, "Repaired the books");
    }
    return checkAndFlagBooks(orgId);
  });
  print(options, check, describe(check));
  if (!check.ok) process.exitCode = 1;
}
