import { env } from "@/lib/platform/env";

export function givingUrl({ slug }: { slug: string }): string {
  return `${env().APP_URL}/give/${slug}`;
}

export function donorPageUrl(org: { slug: string }): string {
  return `${givingUrl(org)}/me`;
}

/** Where an invitation or a password reset is followed. */
export function setupUrl(token: string): string {
  return `${env().APP_URL}/setup/${token}`;
}
