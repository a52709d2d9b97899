import { env } from "@/lib/platform/env";

export function givingUrl({ slug }: { slug: string }): string {
  return `${env().APP_URL}/give/${slug}`;
}

/** By its id, so that a printed code outlives a new name. */
export function fundUrl(org: { slug: string }, fund: { id: string }): string {
  return `${givingUrl(org)}?fund=${fund.id}`;
}

export function donorPageUrl(org: { slug: string }): string {
  return `${givingUrl(org)}/me`;
}

export function thanksPath({ slug }: { slug: string }, checkoutId: string): string {
  return `/give/${slug}/thanks/${checkoutId}`;
}

/** Where a donor comes back to from a provider's page. */
export function thanksUrl(org: { slug: string }, checkoutId: string): string {
  return env().APP_URL + thanksPath(org, checkoutId);
}

export function hookUrl(connection: { id: string }): string {
  return `${env().APP_URL}/api/hooks/${connection.id}`;
}

/** Where an invitation or a password reset is followed. */
export function setupUrl(token: string): string {
  return `${env().APP_URL}/setup/${token}`;
}
