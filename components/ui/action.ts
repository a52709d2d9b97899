/** A form's fields by name. A checkbox that is not ticked is absent. */
export type FormInput = Record<string, string | undefined>;

export interface ActionResult {
  ok: boolean;
  message?: string;
  /** On a refusal, the HTTP status that it corresponds to. */
  status?: number;
  fieldErrors?: Record<string, string>;
  /** Shown until it is dismissed, and never again. */
  secret?: string;
  /** The message is not good news, so it stays until it is dismissed. */
  stays?: boolean;
  redirect?: string;
}

export type Action = (input: FormInput) => Promise<ActionResult>;

export function readForm(form: HTMLFormElement): FormInput {
  return Object.fromEntries(
    [...new FormData(form)].filter((entry): entry is [string, string] => typeof entry[1] === "string"),
  );
}

export const CONNECTION_LOST = "The connection was lost. Reload the page to see whether this took effect.";
