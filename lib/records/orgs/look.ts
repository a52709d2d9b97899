import type { Organization } from "@/lib/platform/db";
import { LOGO_HEIGHT } from "@/lib/records/pictures/prepare-picture";

/** What makes a page or an email an organization's own. */
export type Look = Pick<Organization, "name" | "slug" | "accentColor" | "logoVersion" | "logoWidth">;

/** The box for a logo whose shape is not known. */
const USUAL_WIDTH = 96;

/** An image's attributes. With its size given, nothing moves when it arrives. */
export function logoOf(org: Look): { src: string; width: number; height: number } | null {
  if (!org.logoVersion) return null;
  const src = `/give/${org.slug}/logo?v=${org.logoVersion}`;
  return { src, width: org.logoWidth ?? USUAL_WIDTH, height: LOGO_HEIGHT };
}

export function picturePath(org: Pick<Look, "slug">, pictureId: string | null | undefined): string | null {
  return pictureId ? `/give/${org.slug}/pictures/${pictureId}` : null;
}
