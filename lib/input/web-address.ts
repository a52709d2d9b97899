import { accept, reject, type Parsed } from "./parsed";

/** An HTTP or HTTPS address, trimmed but otherwise as typed. */
export function parseWebAddress(typed: string, label: string, allowQuery = false): Parsed<string> {
  const text = typed.trim();
  if (!/^https?:\/\//i.test(text)) return reject(`${label} must start with https://.`);
  if (text.length > 500 || /[\s\\\p{Cc}\p{Cs}]/u.test(text) || !URL.canParse(text))
    return reject(`${label} is not a valid address.`);
  const url = new URL(text);
  if (url.username || url.password) return reject(`${label} must not hold a user name or password.`);
  if (text.includes("#")) return reject(`${label} must not have a fragment (the part from #).`);
  if (!allowQuery && text.includes("?")) return reject(`${label} must not have a query (the part from ?).`);
  return accept(text);
}
