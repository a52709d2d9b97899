import type { ReactNode } from "react";
import { Goal, GoalList } from "@/components/ui/goal";
import type { GivingPage } from "@/lib/giving/checkout/giving-page";
import type { FundPage } from "@/lib/records/funds/fund-page";
import { picturePath } from "@/lib/records/orgs/look";
import { Masthead } from "./masthead";

/** A longer message would push the form off a phone's first screen, so it joins the story. */
const LONGEST_LEAD = 140;

interface Props {
  page: GivingPage;
  /** The fund whose own page this is. */
  fund?: FundPage;
  nonce: string | null;
  children: ReactNode;
}

function Story({ page, fund }: Pick<Props, "page" | "fund">): ReactNode {
  const told = fund
    ? [fund.description]
    : [page.message.length > LONGEST_LEAD ? page.message : "", page.story];
  const paragraphs = told.flatMap((text) => text.split(/\n\s*\n/)).filter(Boolean);
  const goals = fund ? [] : page.funds.filter(({ active, goalCents }) => active && goalCents);
  if (paragraphs.length + goals.length === 0) return null;
  return (
    <section className="story stack" aria-label="About">
      {paragraphs.map((text, place) => (
        <p key={place} className="lines">
          {text}
        </p>
      ))}
      {goals.length > 0 && (
        <div className="card stack">
          <h2>What we are raising money for</h2>
          <GoalList funds={goals} mode={page.mode} href="?fund=" />
        </div>
      )}
    </section>
  );
}

/** The organization's or the fund's picture and story, beside the form on a desktop and around it on a phone. */
export function GivingFrame({ page, fund, nonce, children }: Props): ReactNode {
  const picture = picturePath(page, fund?.pictureId ?? page.pictureId);
  return (
    <main className="giving">
      {picture && <img className="picture" src={picture} alt="" />}
      <header className="stack snug">
        <Masthead org={page} nonce={nonce} />
        {fund ? (
          <>
            <h2>{fund.name}</h2>
            <Goal fund={fund} mode={page.mode} />
          </>
        ) : (
          page.message && page.message.length <= LONGEST_LEAD && <p className="lead">{page.message}</p>
        )}
      </header>
      <div className="panel stack">{children}</div>
      <Story page={page} fund={fund} />
    </main>
  );
}
