import { createApiKey } from "@/lib/auth/api-keys";
import { withOrg } from "./installation";
import { print, type JsonOption } from "./output";

export async function apiKeyCreate(
  slug: string,
  options: JsonOption & { name: string; readOnly?: boolean; manage?: boolean },
): Promise<void> {
  const key = await withOrg(slug, (_, actor) =>
    createApiKey(actor, {
      name: options.name,
      readOnly: options.readOnly ?? false,
      canManage: options.manage,
    }),
  );
  print(options, { key }, `${key}\nKeep it safe. It can't be shown again.`);
}
