import { carry, keep } from "./network";
import type { Account } from "./state";

export interface Reply {
  status: number;
  body: unknown;
}

export function failure(status: number, code: number, message: string): Reply {
  return { status, body: { code, message, status } };
}

function send(account: Account, form: URLSearchParams): Reply {
  const [to = "", from = "", body = ""] = ["To", "From", "Body"].map((name) => form.get(name) ?? "");
  if (!/^(whatsapp:)?\+\d{8,15}$/.test(to)) return failure(400, 21211, `The 'To' number ${to} is not valid.`);
  if (to.startsWith("whatsapp:") !== from.startsWith("whatsapp:"))
    return failure(400, 21910, "'From' and 'To' must be of the same channel.");
  if (from.replace("whatsapp:", "") !== account.fromNumber)
    return failure(400, 21606, `The 'From' number ${from} is not this account's.`);
  if (body === "") return failure(400, 21602, "A body is required.");
  if (body.length > 1600) return failure(400, 21617, "The body is over 1600 characters.");
  if (account.blocked.includes(to)) return failure(400, 21610, `${to} has unsubscribed.`);
  const text = keep(account, { direction: "outbound-api", from, to, body, status: "queued" });
  const queued = { ...text, account_sid: account.accountSid };
  // Not waited for, so a report may overtake the answer.
  void carry(account, text, form.get("StatusCallback"));
  return { status: 201, body: queued };
}

/** Newest first. A page's token is the last text of the page before. */
function list({ accountSid, settings, texts }: Account, form: URLSearchParams): Reply {
  const all = texts.filter(({ to }) => to === (form.get("To") ?? to)).reverse();
  const start = all.findIndex(({ sid }) => `PA${sid}` === form.get("PageToken")) + 1;
  const end = start + Math.min(Number(form.get("PageSize") ?? 50), settings.maxPageSize ?? 1000);
  const messages = all.slice(start, end);
  const next = new URLSearchParams(form);
  next.set("Page", String(Number(form.get("Page")) + 1));
  next.set("PageToken", `PA${messages.at(-1)?.sid}`);
  const nextPage = `/2010-04-01/Accounts/${accountSid}/Messages.json?${next}`;
  return { status: 200, body: { messages, next_page_uri: end < all.length ? nextPage : null } };
}

/** By the method and the path under the account, with the name that a fault knows it by. */
export const CALLS: Record<string, [name: string, run: (account: Account, form: URLSearchParams) => Reply]> =
  {
    "GET .json": [
      "account",
      ({ accountSid: sid, settings }) => ({
        status: 200,
        body: { sid, status: settings.suspended ? "suspended" : "active" },
      }),
    ],
    "GET /IncomingPhoneNumbers.json": [
      "numbers",
      ({ fromNumber }, form) => ({
        status: 200,
        body: {
          incoming_phone_numbers: fromNumber.includes(form.get("PhoneNumber") ?? "")
            ? [{ phone_number: fromNumber }]
            : [],
        },
      }),
    ],
    "GET /Messages.json": ["list", list],
    "POST /Messages.json": ["send", send],
  };
