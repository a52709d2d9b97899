// An organization, as its owner, its donors and its other systems act on it.
import { randomUUID } from "node:crypto";
import { dayIn } from "@/lib/input/days";
import { call, callAction, donorClient, signIn } from "../../support/client";
import { OWNER } from "../made-with";
import { APP, run, select } from "./site";

export const today = () => dayIn("America/New_York");

export const donorNamed = (name: string) => ({
  firstName: name,
  lastName: "Example",
  email: `${name}@example.org`,
});

export const donorId = async (name: string) =>
  (await select("SELECT id FROM donors WHERE first_name = $1 AND merged_into IS NULL", name))[0].id;

export const lastPartOf = (url: string) => url.split("/").at(-1);

/** A server action that must succeed. */
export async function must(name: string, input: object, cookie?: string) {
  const result = await callAction(APP, name, input, cookie);
  if (!result.ok) throw new Error(`${name}: ${JSON.stringify(result)}`);
  return result;
}

export async function createOrganization(name: string, slug: string, email: string, ...flags: string[]) {
  const details = ["--name", name, "--slug", slug, "--admin-email", email, ...flags];
  const { id, setupUrl } = (await run("org", "create", ...details, "--json")).json();
  const { key } = (await run("api-key", "create", slug, "--manage", "--json")).json();
  await must("followLinkAction", { token: lastPartOf(setupUrl), password: OWNER.password });
  const donors = donorClient(APP, id);

  const org = {
    id,
    slug,
    key,
    donors,
    cookie: "",
    funds: { general: (await select("SELECT id FROM funds WHERE org_id = $1", id))[0].id },
    async signIn() {
      org.cookie = (await signIn(APP, email, OWNER.password)).cookie;
    },
    act: (action: string, input = {}) => must(action, { orgId: id, ...input }, org.cookie),
    async api(method: string, route: string, body?: object) {
      const headers = { Authorization: `Bearer ${key}`, "Idempotency-Key": randomUUID() };
      const reply = await call(`${APP}/api/v1${route}`, { method, body, headers });
      if (reply.status >= 400) throw new Error(`${method} ${route}: ${reply.text}`);
      return reply.body;
    },
    /** By card, at Syntch. The card is tokenized for the gift, so that the rules can route it. */
    async give(donor: string, { card = undefined, ...more } = {}) {
      const gift = { orgId: id, amount: "25.00", idempotencyKey: randomUUID(), ...more };
      const { amount, fundId, isRecurring } = gift;
      const { token } = (await donors.tokenize(card, { amount, fundId, isRecurring })).body;
      return org.donate(donor, { ...gift, token });
    },
    async donate(donor: string, more = {}) {
      const gift = { orgId: id, amount: "25.00", idempotencyKey: randomUUID(), donor: donorNamed(donor) };
      const reply = await donors.donate({ ...gift, ...more });
      if ([400, 429].includes(reply.status)) throw new Error(`${donor}'s gift: ${reply.text}`);
      return reply.body;
    },
  };
  await org.signIn();
  return org;
}
