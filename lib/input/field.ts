import * as z from "zod/mini";
import type { Parsed } from "./parsed";

export type Field<T> = z.ZodMiniType<T, unknown>;

/** Makes a parser of typed text into a zod field. A missing value reads as "", and a number as its digits. */
export function field<T>(parse: (typed: string) => Parsed<T>): Field<T> {
  return z.pipe(
    z.optional(z.unknown()),
    z.transform((input, context): T => {
      const typed = input ?? "";
      const isText = typeof typed === "string" || typeof typed === "number";
      const result = isText ? parse(String(typed)) : undefined;
      if (result?.ok) return result.value;
      context.issues.push({ code: "custom", message: result?.error ?? "Expected text.", input: undefined });
      return z.NEVER;
    }),
  );
}

/** A field that may be left blank. */
export function optionalField<T>(parse: (typed: string) => Parsed<T>): Field<T | undefined> {
  return field<T | undefined>((typed) =>
    typed.trim() === "" ? { ok: true, value: undefined } : parse(typed),
  );
}

/** A ticked box is sent as "on", and one that is not ticked is not sent. */
export const checkbox = /* @__PURE__ */ field((typed) => ({ ok: true, value: typed === "on" }));
