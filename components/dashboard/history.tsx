import type { ReactNode } from "react";
import { formatMoment } from "@/lib/input/days";
import type { GiftEvent } from "@/lib/platform/db";
import { Section } from "./parts";

export function History({ events, timeZone }: { events: GiftEvent[]; timeZone: string }): ReactNode {
  return (
    <Section title="History">
      <ol className="list">
        {events.map(({ id, detail, at, actor }) => (
          <li key={String(id)}>
            <p className="lines">{detail}</p>
            <p className="muted small">
              {formatMoment(at, timeZone)}, by {actor}
            </p>
          </li>
        ))}
      </ol>
    </Section>
  );
}
