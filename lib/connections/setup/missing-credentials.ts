import { isNeeded } from "@/lib/connections/accounts/in-use";
import type { Connection } from "@/lib/platform/db";
import { raise, withdraw } from "@/lib/records/attention/items";

/** Keeps a connection that has no credentials on the attention list for as long as gifts need it. */
export async function flagMissingCredentials(
  connection: Pick<Connection, "id" | "orgId" | "mode" | "merchantKey">,
): Promise<void> {
  const { id, orgId, merchantKey, mode } = connection;
  if (!(await isNeeded(connection))) return withdraw(orgId, ["credentials_missing"], [id]);
  const summary = `Merchant ${merchantKey}, in ${mode} mode, has gifts that still need it.`;
  await raise({ orgId, kind: "credentials_missing", subject: id, summary });
}
