import type { ReactNode } from "react";
import { Field, Select } from "@/components/ui/fields";
import { capitalized } from "@/components/ui/status-badge";

interface Props {
  name: string;
  label: string;
  value?: string;
  /** The words for choosing nothing. */
  blank?: string;
}

export function SearchField({ hint, value }: { hint: string; value?: string }): ReactNode {
  return <Field name="q" label="Search" type="search" placeholder={hint} defaultValue={value} />;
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
  return <Choice {...props} options={words.map((word) => [word, capitalized(word)])} />;
}

export function NameSelect({ of, ...props }: Props & { of: { id: string; name: string }[] }): ReactNode {
  return <Choice {...props} options={of.map(({ id, name }) => [id, name])} />;
}
