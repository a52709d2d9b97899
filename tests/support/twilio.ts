// An account at the Twilio simulator, and phones that text it.
import { randomBytes, randomInt } from "node:crypto";
import { call } from "./client";

/** Numbers that end in 0003 or 0006 are the simulator's undeliverable ones. */
export const newPhone = (start = "+1404") => `${start}${randomInt(200, 1000)}${randomInt(1000, 10_000)}`;

/** A time zone in which it is this hour just now. */
export function zoneAt(hour: number) {
  const ahead = ((hour - new Date().getUTCHours() + 36) % 24) - 12;
  return `Etc/GMT${ahead > 0 ? "-" : "+"}${Math.abs(ahead)}`;
}

export async function newTwilioAccount(url: string, fromNumber = newPhone()) {
  const keys = {
    accountSid: `AC${randomBytes(16).toString("hex")}`,
    authToken: randomBytes(16).toString("hex"),
    fromNumber,
  };
  await call(`${url}/control/accounts`, { body: keys });
  const control = async (name: string, body = {}, method = "POST") => {
    const reply = await call(`${url}/control/${name}?account=${keys.accountSid}`, {
      method,
      body: method === "POST" ? body : undefined,
    });
    if (reply.status !== 200) throw new Error(reply.text);
    return reply.body;
  };
  return {
    ...{ ...keys, control },
    config: { ...keys, baseUrl: url },
    text: (from: string, body: string) => control("inbound", { from, body }),
    fault: (fault) => control("faults", fault),
    clearFaults: () => control("faults", {}, "DELETE"),
    /** What Almoner has had it send. */
    sent: async (phone?: string) =>
      (await control("texts", {}, "GET")).filter(
        ({ direction, to }) => direction === "outbound-api" && (phone ?? to) === to,
      ),
  };
}
