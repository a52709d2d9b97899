export type Parsed<T> = { ok: true; value: T } | { ok: false; error: string };

export function accept<T>(value: T): Parsed<T> {
  return { ok: true, value };
}

export function reject(error: string): Parsed<never> {
  return { ok: false, error };
}
