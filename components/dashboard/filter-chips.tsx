import { Plus, X } from "lucide-react";
import type { ReactNode } from "react";
import { queryString, type Search } from "./records";

export interface Chip {
  label: string;
  /** The parameters that its fields set. */
  names: string[];
  /** What is chosen, in words; undefined when nothing is. */
  chosen: string | undefined;
  fields: ReactNode;
}

/** Each filter is a chip that opens to its fields. They live in the address, so a list can be bookmarked or sent on. */
export function FilterChips({ chips, search }: { chips: Chip[]; search: Search }): ReactNode {
  const without = (names: string[]): string =>
    queryString({ ...search, ...Object.fromEntries(["cursor", ...names].map((name) => [name, undefined])) });
  return (
    <form className="chips" aria-label="Filters">
      {chips.map(({ label, names, chosen, fields }) => (
        <div key={label} className={chosen ? "chip set" : "chip"}>
          <details name="filter">
            <summary>
              {!chosen && <Plus size={14} />}
              {chosen ? `${label}: ${chosen}` : label}
            </summary>
            <div className="card stack">
              {fields}
              <button className="button">Filter</button>
            </div>
          </details>
          {chosen && (
            <a href={without(names)} aria-label={`Remove the ${label.toLowerCase()} filter`}>
              <X size={16} />
            </a>
          )}
        </div>
      ))}
    </form>
  );
}
