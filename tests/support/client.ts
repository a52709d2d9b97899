// Talks to an installation and its simulator over HTTP, as a donor's browser or another program would.
import { randomInt, randomUUID } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { request as sendRequest } from "undici";
import { until } from "./processes";

export const CARDS = {
  visa: "4111111111111111",
  mastercard: "5555555555554444",
  noFunds: "4000000000009995",
  silent: "4000000000000127",
  renewalsFail: "4000000000000341",
};
export const ADDRESS = { address1: "1 Main St", city: "Acworth", state: "GA", postalCode: "30101" };
export const MONTHLY = { isRecurring: true, frequency: "monthly", billingAddress: ADDRESS };
export const EXPIRY_YEAR = String(new Date().getFullYear() + 4).slice(2);

export const unique = (prefix: string) =>
  `${prefix}-${randomUUID()
    .replace(/\d/g, (digit) => "ghijklmnop"[digit])
    .slice(0, 8)}`;
export const newDonor = () => ({
  firstName: "Test",
  lastName: "Donor",
  email: `${unique("donor")}@example.org`,
});

/** A value for X-Forwarded-For, from the range that is reserved for documentation. Nothing connects to it. */
export const newAddress = () =>
  `2001:db8:${randomInt(65_536).toString(16)}:${randomInt(256).toString(16)}00::1`;

/** A number that passes the Luhn check. The simulator declines those that begin 400099. */
export function cardNumber(serial: number, prefix = "411111") {
  const body = prefix + String(serial).padStart(9, "0");
  const sum = [...body].reduce(
    (total, digit, place) => total + (place % 2 ? +digit : ((digit * 2) % 10) + (digit > 4 ? 1 : 0)),
    0,
  );
  return body + ((10 - (sum % 10)) % 10);
}

/** Follows no redirect. It uses undici's `request`, since `fetch` costs several times as much for each call. */
export async function call(url: string, { method = "POST", body = undefined, headers = {} } = {}) {
  const response = await sendRequest(url, {
    method,
    headers: { "Content-Type": "application/json", "X-Forwarded-For": newAddress(), ...headers },
    body: typeof body === "string" ? body : JSON.stringify(body),
  });
  const text = await response.body.text();
  const replyHeaders = new Headers();
  for (const [name, values] of Object.entries(response.headers))
    for (const value of [values].flat()) replyHeaders.append(name, value);
  const isJson = replyHeaders.get("content-type")?.includes("application/json");
  return {
    status: response.statusCode,
    headers: replyHeaders,
    text,
    body: isJson && text ? JSON.parse(text) : undefined,
  };
}

export function cardBody(orgId, number = CARDS.visa) {
  return {
    orgId: String(orgId),
    cardNumber: number,
    expiryMonth: "12",
    expiryYear: EXPIRY_YEAR,
    cvv: "123",
    nameOnCard: "Test Donor",
    billingZip: "30101",
  };
}

/** Both simulators know these. */
export const ACCOUNTS = { good: "000123456789", noFunds: "000222222227", closed: "000111111113" };

export function accountBody(orgId, accountNumber = ACCOUNTS.good) {
  return {
    orgId: String(orgId),
    routingNumber: "011000015",
    accountNumber,
    accountType: "checking",
    nameOnAccount: "Test Donor",
  };
}

export function donorClient(appUrl: string, orgId, headers = {}) {
  const tokenize = (number?: string, more = {}) =>
    call(`${appUrl}/api/payment/syntch-tokenize`, { body: { ...cardBody(orgId, number), ...more }, headers });
  const donate = (body) => call(`${appUrl}/api/payment/donate`, { body, headers });
  const request = async ({ card = CARDS.visa, ...more } = {}) => {
    const { body } = await tokenize(card);
    return {
      orgId: String(orgId),
      token: body.token,
      amount: "25.00",
      idempotencyKey: randomUUID(),
      donor: newDonor(),
      ...more,
    };
  };
  return {
    orgId: String(orgId),
    tokenize,
    donate,
    request,
    give: async (more = {}) => donate(await request(more)),
  };
}

const newCredentials = () => ({
  merchantKey: String(randomInt(10_000, 1e9)),
  username: unique("api-user"),
  password: unique("pass word"),
});

/** A merchant of its own at the simulator, with its own clock, ledger and faults. */
export async function newMerchant(simulatorUrl: string, credentials = newCredentials()) {
  const control = async (name: string, body = {}, method = "POST") => {
    const reply = await call(`${simulatorUrl}/control/${name}?merchantKey=${credentials.merchantKey}`, {
      method,
      body: method === "POST" ? body : undefined,
    });
    if (reply.status !== 200) throw new Error(reply.text);
    return reply.body;
  };
  await control("merchants", credentials);
  const ledger = () => control("ledger", {}, "GET");
  return {
    credentials,
    control,
    ledger,
    fault: (fault) => control("faults", fault),
    clearFaults: () => control("faults", {}, "DELETE"),
    requests: async (name?: string) =>
      (await control("requests", {}, "GET")).filter((request) => !name || request.call === name),
    approved: async (type = "Sale") =>
      (await ledger()).transactions.filter((entry) => entry.type === type && entry.code === 0),
    /** Acts as somebody in Syntch's own portal, or another system on the same account. */
    async portal(method: string, route: string, body?: object) {
      const json = { Accept: "application/json" };
      const { BearerToken } = (
        await call(`${simulatorUrl}/api/Authenticate`, { body: credentials, headers: json })
      ).body;
      return call(`${simulatorUrl}/api${route.replace("{mk}", credentials.merchantKey)}`, {
        method,
        body,
        headers: { ...json, Authorization: `Bearer ${BearerToken}` },
      });
    },
  };
}

const mailRead = new Map<string, string>();

export async function mailTo(dir: string, address: string) {
  // It is slow to load, and many processes read no mail.
  const { simpleParser } = await import("mailparser");
  // The shared outbox grows to thousands of files, and is polled.
  const texts = readdirSync(`${dir}/outbox`)
    .sort()
    .map((name) => `${dir}/outbox/${name}`)
    .map((file) => mailRead.get(file) ?? mailRead.set(file, readFileSync(file, "utf8")).get(file));
  return Promise.all(
    texts.filter((text) => text.includes(`To: ${address}`)).map((text) => simpleParser(text)),
  );
}

export function waitForMail(dir: string, address: string, subject: RegExp) {
  return until(
    async () => (await mailTo(dir, address)).findLast((mail) => subject.test(mail.subject)),
    `mail to ${address} about ${subject}`,
    30_000,
  );
}

export const linkIn = (mail): string => /http\S+/.exec(mail.text)[0];

/** Runs `count` tasks, `width` at a time. */
export async function inParallel<T>(count: number, width: number, task: (index: number) => Promise<T>) {
  const results: T[] = [];
  let next = 0;
  const lane = async () => {
    for (let index = next++; index < count; index = next++) results[index] = await task(index);
  };
  await Promise.all(Array.from({ length: width }, lane));
  return results;
}

/** Signs in through next-auth. Gives the cookie, or the error that the form would show. */
export async function signIn(appUrl: string, email: string, password: string, more = {}, headers = {}) {
  const cookiesOf = (response) =>
    response.headers
      .getSetCookie()
      .map((cookie) => cookie.split(";")[0])
      .join("; ");
  const csrf = await call(`${appUrl}/api/auth/csrf`, { method: "GET" });
  const reply = await call(`${appUrl}/api/auth/callback/credentials`, {
    body: new URLSearchParams({ ...csrf.body, email, password, json: "true", ...more }).toString(),
    headers: { "Content-Type": "application/x-www-form-urlencoded", Cookie: cookiesOf(csrf), ...headers },
  });
  return { cookie: cookiesOf(reply), error: new URL(reply.body.url).searchParams.get("error") };
}

/** Calls a server action as the browser does, on a page that has it. `folder` holds the build that is serving. */
export async function callAction(
  appUrl: string,
  name: string,
  input: unknown,
  cookie = "",
  headers = {},
  folder = ".",
) {
  const { page, headers: own } = findAction(name, folder);
  const reply = await call(appUrl + page, {
    body: [input],
    headers: { ...own, Origin: appUrl, Cookie: cookie, ...headers },
  });
  const row = /"a":"\$@(\w+)"/.exec(reply.text)?.[1];
  const result = JSON.parse(new RegExp(`^${row}:(.*)$`, "m").exec(reply.text)[1], (_, value) =>
    value === "$undefined" ? undefined : typeof value === "string" ? value.replace(/^\$\$/, "$") : value,
  );
  return Object.defineProperty(result, "cookie", { value: reply.headers.getSetCookie()[0]?.split(";")[0] });
}

function findAction(name: string, folder: string) {
  const { node } = JSON.parse(readFileSync(`${folder}/.next/server/server-reference-manifest.json`, "utf8"));
  const [id, action] = Object.entries(node).find(([, entry]) => entry.exportedName === name);
  const page = Object.keys(action.workers)[0]
    .replace(/^app|\/\([^)]+\)|\/page$/g, "")
    .replace(/\[\w+\]/g, "x");
  return { page, headers: { "Content-Type": "text/plain", "Next-Action": id } };
}
