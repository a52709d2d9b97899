import type { ReactNode } from "react";
import { readableAccent } from "@/lib/records/orgs/accent";

interface Props {
  org: { name: string; slug: string; accentColor: string; logoVersion: string | null };
  nonce: string | null;
  subtitle?: string;
  children: ReactNode;
}

/** An organization's name, logo and color around a donor's page. */
export function OrgFrame({ org, nonce, subtitle, children }: Props): ReactNode {
  return (
    <main className="narrow">
      <style nonce={nonce ?? undefined}>{`:root{--accent:${readableAccent(org.accentColor)}}`}</style>
      <header className="masthead">
        {org.logoVersion && <img src={`/give/${org.slug}/logo?v=${org.logoVersion}`} alt="" />}
        <h1>{org.name}</h1>
        {subtitle && <p className="muted lines">{subtitle}</p>}
      </header>
      {children}
    </main>
  );
}
