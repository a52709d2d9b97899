import { migrate } from "@/lib/platform/migrate";
import { withInstallation } from "./installation";
import { print, type JsonOption } from "./output";

export async function migrateCommand(options: JsonOption): Promise<void> {
  const applied = await withInstallation(() => migrate(), false);
  print(
    options,
    { applied },
    applied.length > 0 ? `Applied ${applied.join(", ")}.` : "The database is up to date.",
  );
}
