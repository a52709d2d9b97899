import { createOrg } from "@/lib/auth/create-org";
import { refuseOnStandby } from "@/lib/platform/standby";
import { setupUrl } from "@/lib/records/orgs/links";
import { withInstallation } from "./installation";
import { print, type JsonOption } from "./output";

export async function orgCreate(
  options: JsonOption & Record<"name" | "slug" | "adminEmail" | "timeZone", string>,
): Promise<void> {
  const { org, token } = await withInstallation(() => refuseOnStandby().then(() => createOrg(options)));
  const result = { id: String(org.id), slug: org.slug, setupUrl: setupUrl(token) };
  print(
    options,
    result,
    `Created ${org.name} (id ${result.id}). Its owner can join once, within seven days, at:\n${result.setupUrl}`,
  );
}
