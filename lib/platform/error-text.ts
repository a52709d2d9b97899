/** On one line and without a full stop, so that it fits into a sentence. */
export function errorText(error: unknown): string {
  const { message, code } = error as NodeJS.ErrnoException;
  return (message || code || String(error)).replace(/\s+/g, " ").trim().replace(/\.$/, "");
}
