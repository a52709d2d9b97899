import type { ReactNode } from "react";
import { readableAccent } from "@/lib/records/orgs/accent";
import { logoOf, type Look } from "@/lib/records/orgs/look";

/** An organization's logo and name. It also gives the whole page the organization's color. */
export function Masthead({ org, nonce }: { org: Look; nonce: string | null }): ReactNode {
  const logo = logoOf(org);
  return (
    <div className="masthead">
      <style nonce={nonce ?? undefined}>{`:root{--accent:${readableAccent(org.accentColor)}}`}</style>
      {logo && <img className="logo" alt="" {...logo} />}
      <h1>{org.name}</h1>
    </div>
  );
}
