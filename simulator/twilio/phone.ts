// A pretend phone, for trying text to give in a browser.
import { escape } from "../kit/html";
import { receive } from "./network";
import { DEFAULT_KEYS, type Account, type TwilioWorld } from "./state";

const OWN_NUMBER = "+14045550142";

const STYLE = `body{font:1rem/1.4 system-ui;margin:0;background:#e9e7e2;color:#1c1c1e}
main{box-sizing:border-box;display:flex;flex-direction:column;max-width:24rem;height:min(100dvh,46rem);margin:max(0px,50dvh - 23rem) auto;background:#fff;border:.6rem solid #222;border-radius:2rem;overflow:hidden}
header{padding:.8rem;text-align:center;background:#f4f4f6}h1{margin:0;font-size:1.1rem}small{color:#555}a{color:#0a4fb5}
#thread{flex:1;display:flex;flex-direction:column-reverse;gap:.5rem;padding:.8rem;overflow:auto}
#thread p{align-self:start;max-width:80%;margin:0;padding:.5rem .8rem;border-radius:1rem;background:#ebebee;overflow-wrap:anywhere}#thread .own{align-self:end;background:#17703a;color:#fff}
form{display:flex;gap:.5rem;padding:.8rem}input,button{padding:.6rem .9rem;font:inherit;border-radius:1.4rem}input{flex:1;min-width:0;border:1px solid #777}button{border:0;background:#17703a;color:#fff}`;

const SCRIPT = `let shown;setInterval(async()=>{const html=await(await fetch("/phone/thread"+location.search)).text();if(html!==shown)thread.innerHTML=shown=html},500)`;

/** The latest is first, and is shown at the bottom. */
function thread({ texts }: Account, number: string): string {
  const bubbles = texts
    .filter(({ from, to, status }) => from === number || (to === number && status === "delivered"))
    .map(({ from, body }) => {
      const linked = escape(body).replace(/https?:\/\/\S+/g, '<a href="$&">$&</a>');
      return `<p${from === number ? ' class="own"' : ""}>${linked}</p>`;
    });
  return bubbles.reverse().join("") || "<small>Try GIVE, 50, or $25 missions monthly.</small>";
}

/** `query` may name the `account` that it texts, and its own `number`. `typed` is a text to send first. */
export async function phonePage(
  world: TwilioWorld,
  path: string,
  query: URLSearchParams,
  typed?: string | null,
): Promise<string> {
  const account = world.accounts[query.get("account") ?? DEFAULT_KEYS.accountSid];
  if (!account) return "There is no such account.";
  const number = query.get("number")?.replace(/^ /, "+") ?? OWN_NUMBER;
  if (typed) await receive(account, number, typed);
  if (path === "/phone/thread") return thread(account, number);
  return `<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>Pretend phone</title><style>${STYLE}</style>
<main><header><h1>${escape(account.fromNumber)}</h1><small>A pretend phone. Its own number is ${escape(number)}.</small></header>
<div id="thread" role="log" aria-label="Messages" tabindex="0">${thread(account, number)}</div>
<form method="post"><input name="body" aria-label="Message" placeholder="Text message" autocomplete="off" autofocus required><button>Send</button></form></main>
<script>${SCRIPT}</script></html>`;
}
