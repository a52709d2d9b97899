import { trialRestore } from "@/lib/backup/trial-restore";
import { plural } from "@/lib/input/text";
import { readGenerated } from "@/lib/platform/embedded/data-dir";
import { env, setEnv } from "@/lib/platform/env";
import { newEncryptionKey } from "@/lib/platform/secrets";
import { beginCommand } from "./installation";
import { print, type JsonOption } from "./output";
import { stopSignal } from "./signals";

/** The keys that a restore here would have. Where there are none, it would make its own. */
function loadKeys(): void {
  if (env().ENCRYPTION_KEYS) return;
  setEnv({ ENCRYPTION_KEYS: readGenerated(env().ALMONER_DATA_DIR).ENCRYPTION_KEYS ?? newEncryptionKey() });
}

/** It never opens the installation's own database. */
export async function checkBackup(
  file: string,
  options: JsonOption & { withoutSecrets?: boolean },
): Promise<void> {
  beginCommand();
  loadKeys();
  const stopping = new AbortController();
  void stopSignal().then(() => stopping.abort());
  const trial = await trialRestore(file, options.withoutSecrets ?? false, stopping.signal);
  if (!trial.ok) {
    if (options.json) print(options, trial, "");
    throw new Error(trial.problem);
  }
  const contents = `${plural(trial.organizations, "organization")} and ${plural(trial.gifts, "gift")}`;
  print(options, trial, `${file} restores, with ${contents}. Nothing here was changed.`);
}
