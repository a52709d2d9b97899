import { inviteByLink } from "@/lib/auth/team";
import { setupUrl } from "@/lib/records/orgs/links";
import { withOrg } from "./installation";
import { print, type JsonOption } from "./output";

export async function orgInvite(
  slug: string,
  options: JsonOption & Record<"email" | "role", string>,
): Promise<void> {
  const url = setupUrl(await withOrg(slug, (_, actor) => inviteByLink(actor, options)));
  print(
    options,
    { setupUrl: url },
    `${options.email} can join as ${options.role} once, within seven days, at:\n${url}`,
  );
}
