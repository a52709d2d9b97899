import type { ReactNode } from "react";
import { Field, Select } from "@/components/ui/fields";
import { formatDay, parseDay, howOften } from "@/lib/input/days";
import { capitalized } from "@/lib/input/text";
import type { Chip } from "./filter-chips";

interface Props {
  name: string;
  label: string;
  value?: string;
  /** The words for choosing nothing. */
  blank?: string;
}

function Choice({
  value,
  blank = "Any",
  options,
  ...named
}: Props & { options: [string, string][] }): ReactNode {
  return <Select {...named} defaultValue={value} options={[["", blank], ...options]} />;
}

export function WordSelect({ words, ...props }: Props & { words: readonly string[] }): ReactNode {
  return <Choice {...props} options={words.map((word) => [word, capitalized(howOften(word))])} />;
}

export function NameSelect({ of, ...props }: Props & { of: { id: string; name: string }[] }): ReactNode {
  return <Choice {...props} options={of.map(({ id, name }) => [id, name])} />;
}

export function searchChip(hint: string, value: string | undefined): Chip {
  const fields = <Field name="q" label="Search" type="search" hint={hint} defaultValue={value} />;
  return { label: "Search", names: ["q"], chosen: value || undefined, fields };
}

export function wordChip(
  name: string,
  label: string,
  words: readonly string[],
  value: string | undefined,
): Chip {
  const fields = <WordSelect name={name} label={label} words={words} value={value} />;
  return { label, names: [name], chosen: value ? capitalized(value) : undefined, fields };
}

function describeDates(from = "", to = ""): string | undefined {
  const [first, last] = [from, to].map((day) => (parseDay(day).ok ? formatDay(day, "short") : day));
  if (first && last) return `${first} to ${last}`;
  return first ? `from ${first}` : last ? `until ${last}` : undefined;
}

export function datesChip({ from, to }: { from?: string; to?: string }): Chip {
  const fields = (
    <>
      <Field name="from" label="From" type="date" defaultValue={from} />
      <Field name="to" label="To" type="date" defaultValue={to} />
    </>
  );
  return { label: "Dates", names: ["from", "to"], chosen: describeDates(from, to), fields };
}
