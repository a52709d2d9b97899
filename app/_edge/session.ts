import { getServerSession } from "next-auth";
import { cookies, headers } from "next/headers";
import { notFound, redirect } from "next/navigation";
import { cache } from "react";
import { authorize, may, userOfSession, type Member, type Need, type SignedInUser } from "@/lib/auth/members";
import { gatewaySummary } from "@/lib/connections/catalogue/registry";
import { parseOrgId } from "@/lib/records/orgs/find-org";
import type { Mode } from "@/lib/platform/db";
import { isHttps } from "@/lib/platform/env";
import { Refusal } from "@/lib/platform/refusal";
import { refuseOnStandby } from "@/lib/platform/standby";
import { authOptions } from "./auth-options";
import { respond } from "./http";

export const ORG_COOKIE = "almoner-org";
export const VIEW_COOKIE = "almoner-view";

export async function setCookie(name: string, value: string, path: string): Promise<void> {
  (await cookies()).set(name, value, { path, httpOnly: true, sameSite: "lax", secure: isHttps() });
}

export const currentUser = cache(async (): Promise<SignedInUser | null> => {
  // Read first, so that Next knows the page depends on the request before any setting is needed.
  await headers();
  const session = await getServerSession(authOptions());
  return session?.sessionId ? userOfSession(session.sessionId) : null;
});

export interface Viewer extends Member {
  /** Which gifts the dashboard shows. Only an organization in sandbox mode has a choice. */
  mode: Mode;
  inSandbox: boolean;
  /** For forms and links, which name the organization that they act on. */
  scope: { orgId: string };
}

/** For a dashboard page: the signed-in member of the chosen organization. */
export async function viewer(role: Need = "viewer"): Promise<Viewer> {
  const user = await currentUser();
  const jar = await cookies();
  const membership =
    user?.memberships.find(({ orgId }) => String(orgId) === jar.get(ORG_COOKIE)?.value) ??
    user?.memberships[0];
  if (!membership) redirect(user ? "/login?notice=no-organization" : "/login");
  if (!may(membership, role))
    redirect(membership.role === "counter" ? "/dashboard/batches" : `/dashboard?needs=${role}`);
  const inSandbox = gatewaySummary(membership.org)?.account.mode === "sandbox";
  const mode = inSandbox && jar.get(VIEW_COOKIE)?.value !== "production" ? "sandbox" : "production";
  return {
    ...authorize(user, membership.orgId, role),
    mode,
    inSandbox,
    scope: { orgId: String(membership.orgId) },
  };
}

/** What a viewer may do changes nothing of the organization's. */
export async function refuseChangeOnStandby(role: Need): Promise<void> {
  if (role !== "viewer" && role !== "member") await refuseOnStandby();
}

/** For a dashboard route, which names its organization as ?orgId=. */
export function memberRoute(
  request: Request,
  role: Need,
  handle: (member: Member, search: Record<string, string>) => Promise<Response>,
): Promise<Response> {
  return respond(async () => {
    const search = Object.fromEntries(new URL(request.url).searchParams);
    const member = authorize(await currentUser(), parseOrgId(search.orgId), role);
    if (
      request.method !== "GET" &&
      URL.parse(request.headers.get("origin") ?? "")?.host !== request.headers.get("x-forwarded-host")
    ) {
      throw new Refusal(403, "This request did not come from the dashboard.");
    }
    if (request.method !== "GET") await refuseChangeOnStandby(role);
    return handle(member, search);
  });
}

export function orNotFound<T>(loading: Promise<T>): Promise<T> {
  return loading.catch((error: unknown) => {
    if (error instanceof Refusal && error.status === 404) notFound();
    throw error;
  });
}
