import type { ReactNode } from "react";
import type { GivingPage } from "@/lib/giving/checkout/giving-page";
import { env } from "@/lib/platform/env";
import type { FundPage } from "@/lib/records/funds/fund-page";
import { fundUrl, givingUrl } from "@/lib/records/orgs/links";
import { logoOf, picturePath } from "@/lib/records/orgs/look";

const LONGEST_DESCRIPTION = 200;

/** The title, and what a chat or social site shows for a shared link. */
export function PreviewCard({ page, fund }: { page: GivingPage; fund?: FundPage }): ReactNode {
  const title = `Give to ${fund ? `${fund.name} at ` : ""}${page.name}`;
  const letters = [...(fund?.description || page.message || page.story || "Give once, or on a schedule.")];
  const description =
    letters.slice(0, LONGEST_DESCRIPTION).join("") + (letters.length > LONGEST_DESCRIPTION ? "…" : "");
  const picture = picturePath(page, fund?.pictureId ?? page.pictureId);
  const image = picture ?? logoOf(page)?.src;
  return (
    <>
      <title>{title}</title>
      <meta name="description" content={description} />
      <meta property="og:type" content="website" />
      <meta property="og:site_name" content={page.name} />
      <meta property="og:title" content={title} />
      <meta property="og:description" content={description} />
      <meta property="og:url" content={fund ? fundUrl(page, fund) : givingUrl(page)} />
      {image && <meta property="og:image" content={env().APP_URL + image} />}
      <meta name="twitter:card" content={picture ? "summary_large_image" : "summary"} />
    </>
  );
}
