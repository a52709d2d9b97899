import { Refusal } from "@/lib/platform/refusal";

export type Search = Record<string, string | undefined>;

export interface Params<Name extends string> {
  params: Promise<Record<Name, string>>;
}

export interface SearchParams {
  searchParams: Promise<Record<string, string | string[] | undefined>>;
}

/** Of a parameter that is given twice, the first. */
export async function readSearch({ searchParams }: SearchParams): Promise<Search> {
  return Object.fromEntries(
    Object.entries(await searchParams).map(([name, value]) => [name, [value].flat()[0]]),
  );
}

/** A filter in the address that makes no sense is said so on the page, in place of the list. */
export async function orProblem<T>(load: () => Promise<T>): Promise<T | { problem: string }> {
  try {
    return await load();
  } catch (error) {
    if (error instanceof Refusal) return { problem: error.message };
    throw error;
  }
}
