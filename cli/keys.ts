import { setTimeout as sleep } from "node:timers/promises";
import { plural } from "@/lib/input/text";
import { resealSecrets } from "@/lib/backup/rotate-keys";
import { transaction } from "@/lib/platform/db";
import { updateGenerated } from "@/lib/platform/embedded/data-dir";
import { env, requiredEnv, setEnv } from "@/lib/platform/env";
import { newEncryptionKey } from "@/lib/platform/secrets";
import { KEY_POLL_MS, withInstallation } from "./installation";

export function generateKey(): void {
  console.log(newEncryptionKey());
}

export function rotateKeys(): Promise<void> {
  return withInstallation(async ({ generatedKeys }) => {
    if (generatedKeys) {
      const { ENCRYPTION_KEYS = "" } = await updateGenerated(env().ALMONER_DATA_DIR, (stored) => ({
        ...stored,
        ENCRYPTION_KEYS: `${newEncryptionKey()},${stored.ENCRYPTION_KEYS}`,
      }));
      setEnv({ ENCRYPTION_KEYS });
      // A running server must have the key before it meets a secret sealed with it.
      await sleep(3 * KEY_POLL_MS);
    }
    const count = await transaction(resealSecrets, 600_000);
    console.log(
      `Encrypted ${plural(count, "secret")} under the key "${requiredEnv("ENCRYPTION_KEYS")[0]?.id}". Only older backups need the other keys now.`,
    );
  });
}
