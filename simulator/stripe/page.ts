// The hosted page. It is plainly a simulator's, and runs no script.
import { isCardNumber } from "../kit/cards";
import { escape } from "../kit/html";
import { catchUp } from "./api";
import { TEST_ACCOUNTS, TEST_CARDS } from "./cards";
import type { Objects } from "./objects";
import { addBankAccount, addCard } from "./payments";
import { paySession } from "./sessions";
import { get, type Account, type StripeWorld } from "./state";

export type Shown = { html: string; status?: number } | { location: string };

const STYLE = `body{font:1rem/1.5 system-ui;margin:0;background:#f3f4f8;color:#1c2033}main{max-width:24rem;margin:2rem auto;padding:1.5rem;background:#fff;border-radius:12px}
h1{margin:0}label{display:block;margin-top:.75rem}input,button{box-sizing:border-box;width:100%;padding:.7rem;font:inherit}button{margin:1rem 0;border:0;border-radius:6px;background:#3d3ab8;color:#fff}
[role=alert]{color:#a11}small{display:block;color:#555}`;

function page(body: string, status?: number): Shown {
  const head = `<meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>Stripe simulator</title><style>${STYLE}</style>`;
  return {
    status,
    html: `<!doctype html><html lang="en">${head}<main><small>Stripe simulator. No money moves.</small>${body}</main></html>`,
  };
}

/** A string says what is wrong. Where Stripe has the donor sign in to their bank, this takes a test account's number. */
function readMethod(
  account: Account,
  form: URLSearchParams,
  byBank?: boolean,
): Objects["payment_method"] | string {
  const number = (form.get("number") ?? "").replace(/[\s-]/g, "");
  if (byBank) return /^\d{4,17}$/.test(number) ? addBankAccount(account, number) : "Enter an account number.";
  const [, month, year] = /^(0?[1-9]|1[0-2]) ?\/ ?(\d\d)$/.exec(form.get("expiry")?.trim() ?? "") ?? [];
  return isCardNumber(number) && month
    ? addCard(account, number, Number(month), 2000 + Number(year))
    : "Enter a valid card number, and an expiry such as 12/34.";
}

/** `form` is what was posted to it, if anything. */
export function hostedPage(world: StripeWorld, id: string, form?: URLSearchParams): Shown {
  const account = Object.values(world.accounts).find(({ objects }) =>
    Object.hasOwn(objects["checkout.session"], id),
  );
  if (account) catchUp(account);
  const order = account?.orders[id];
  if (!account || !order)
    return page(
      "<h1>This page has closed</h1><p>It was paid already, or has run out.</p>",
      account ? 410 : 404,
    );
  const session = get(account, "checkout.session", id);

  let problem: string | undefined;
  if (form) {
    const method = readMethod(account, form, order.byBank);
    problem =
      typeof method === "string"
        ? method
        : paySession(account, session, method, form.get("name")?.trim())?.message;
    if (!problem) return { location: (session.success_url ?? "").replace("{CHECKOUT_SESSION_ID}", id) };
  }
  const kind = order.byBank ? "account" : "card";
  const money =
    session.amount_total &&
    (session.amount_total / 100).toLocaleString("en-US", {
      style: "currency",
      currency: session.currency ?? "usd",
    });
  return page(
    `<p>${escape(order.title)}</p><h1>${money ?? "Nothing is charged today"}</h1><p>${escape(session.customer_email ?? "")}</p>
    <form method="post"><label>${order.byBank ? "Account" : "Card"} number<input name="number" inputmode="numeric" autocomplete="off"></label>
    ${order.byBank ? "" : '<label>Expiry<input name="expiry" placeholder="MM/YY" autocomplete="off"></label>'}
    <label>Full name<input name="name" autocomplete="off"></label>
    ${problem ? `<p role="alert">${escape(problem)}</p>` : ""}<button>${money ? (session.submit_type === "donate" ? "Donate" : "Pay") : `Save ${kind}`}</button></form>
    <small>${escape(order.terms ?? "")}</small>${session.cancel_url ? `<p><a href="${escape(session.cancel_url)}">Back</a></p>` : ""}
    <details><summary>Test ${kind}s</summary>${(order.byBank ? TEST_ACCOUNTS : TEST_CARDS).map(({ number, result }) => `<small>${number}: ${result}</small>`).join("")}</details>`,
    problem ? 402 : 200,
  );
}
