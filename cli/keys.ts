import { setTimeout as sleep } from "node:timers/promises";
import { listed, plural } from "@/lib/input/text";
import { forgetLockedSecrets, resealSecrets } from "@/lib/backup/reseal-secrets";
import { listLockedHolders, nameHolders, remediesFor } from "@/lib/hosting/stored-secrets";
import { transaction } from "@/lib/platform/db";
import { updateGenerated } from "@/lib/platform/embedded/data-dir";
import { KEY_POLL_MS, resetSecrets } from "@/lib/platform/embedded/generated-secrets";
import { env, requiredEnv, setEnv } from "@/lib/platform/env";
import { newEncryptionKey } from "@/lib/platform/secrets";
import { requireInstallation, withInstallation } from "./installation";
import { print, type JsonOption } from "./output";

const TIMEOUT_MS = 600_000;

export function generateKey(options: JsonOption): void {
  const key = newEncryptionKey();
  print(options, { key }, key);
}

export function rotateKeys(options: JsonOption): Promise<void> {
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
    const keys = requiredEnv("ENCRYPTION_KEYS");
    const advice = "Add the missing key, or if it is lost, run `almoner keys forget`.";
    const count = await transaction((tx) => resealSecrets(tx, keys, advice), TIMEOUT_MS);
    const keyId = keys[0]?.id;
    print(
      options,
      { secrets: count, keyId },
      `Encrypted ${plural(count, "secret")} under the key "${keyId}". Only older backups need the other keys now.`,
    );
  });
}

export function forgetKeys(options: JsonOption & { yes?: boolean }): Promise<void> {
  requireInstallation();
  return withInstallation(async () => {
    const holders = options.yes
      ? await transaction(forgetLockedSecrets, TIMEOUT_MS)
      : await listLockedHolders();
    const names = holders.map(({ name }) => name);
    const text = options.yes
      ? `Forgot ${nameHolders(holders)}. ${remediesFor(holders)}`
      : `ENCRYPTION_KEYS does not open ${nameHolders(holders)}. If the right keys are lost for good, run this again with --yes. No gift is touched.`;
    print(
      options,
      options.yes ? { forgotten: names } : { locked: names },
      holders.length > 0 ? text : "ENCRYPTION_KEYS opens every stored secret, so there is nothing to forget.",
    );
  });
}

export async function resetSecretsCommand(options: JsonOption): Promise<void> {
  const made = await resetSecrets(env().ALMONER_DATA_DIR);
  const sentences = [
    "The database can be opened again.",
    made.length > 0 && `Made anew: ${listed(made)}.`,
    made.includes("NEXTAUTH_SECRET") && "Everybody must sign in again.",
    "Start Almoner. `almoner doctor` then says whether any password must be typed again.",
  ];
  print(options, { made }, sentences.filter(Boolean).join(" "));
}
