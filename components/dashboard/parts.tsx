import type { ReactNode } from "react";

export function PageHeading({ title, children }: { title: string; children?: ReactNode }): ReactNode {
  return (
    <header className="row spread">
      <title>{`${title} · Almoner`}</title>
      <h1>{title}</h1>
      {children && <div className="row">{children}</div>}
    </header>
  );
}

export function Section({
  title,
  intro,
  aside,
  look = "",
  children,
}: {
  title: string;
  intro?: ReactNode;
  /** Buttons beside the title. */
  aside?: ReactNode;
  /** A `listing` has no frame on a phone, where its rows are cards themselves. */
  look?: "listing" | "";
  children?: ReactNode;
}): ReactNode {
  return (
    <section className={`card stack ${look}`}>
      <div className="stack tight">
        <div className="row spread">
          <h2>{title}</h2>
          {aside && <div className="row">{aside}</div>}
        </div>
        {intro && <p className="muted">{intro}</p>}
      </div>
      {children}
    </section>
  );
}

type Pairs = Record<string, ReactNode>;

function Definitions({
  pairs,
  className,
  itemClass,
}: {
  pairs: Pairs;
  className: string;
  itemClass?: string;
}): ReactNode {
  return (
    <dl className={className}>
      {Object.entries(pairs).map(
        ([label, value]) =>
          Boolean(value) && (
            <div key={label} className={itemClass}>
              <dt>{label}</dt>
              <dd className="lines">{value}</dd>
            </div>
          ),
      )}
    </dl>
  );
}

/** Empty values are left out. */
export function Facts({ of }: { of: Pairs }): ReactNode {
  return <Definitions pairs={of} className="facts" />;
}

export function Figures({ of }: { of: Pairs }): ReactNode {
  return <Definitions pairs={of} className="figures few" itemClass="card" />;
}

/** A name, with a quieter line below it. */
export function WithNote({ note, children }: { note: ReactNode; children: ReactNode }): ReactNode {
  return (
    <>
      {children}
      <small>{note}</small>
    </>
  );
}
