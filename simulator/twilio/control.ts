import { z } from "zod";
import { faultSchema } from "../kit/faults";
import { failure, type Reply } from "./api";
import { post, receive } from "./network";
import { DEFAULT_KEYS, setAccount, type Account, type TwilioWorld } from "./state";

const text = z.string();
const keys = z.object({ accountSid: text, authToken: text, fromNumber: text });
const settings = z
  .object({
    reports: z.enum(["deliver", "twice", "drop", "hold"]),
    registered: z.boolean(),
    suspended: z.boolean(),
    maxPageSize: z.int().min(1),
  })
  .partial();

const COMMANDS: Record<string, (account: Account, fields: unknown, world: TwilioWorld) => unknown> = {
  "GET texts": ({ texts }) => texts,
  "POST accounts": (_, fields, world) => void setAccount(world, keys.parse(fields)),
  "POST webhook": (account, fields) =>
    void (account.webhookUrl = z.object({ url: z.url() }).parse(fields).url),
  "POST settings": (account, fields) => void Object.assign(account.settings, settings.parse(fields)),
  async "POST inbound"(account, fields) {
    const { from, body } = z.object({ from: text, body: text }).parse(fields);
    return { status: await receive(account, from, body) };
  },
  async "POST deliver"(account, fields) {
    const held = account.heldReports.splice(0);
    if (z.object({ reversed: z.boolean().optional() }).parse(fields).reversed) held.reverse();
    for (const report of held) await post(account, report);
  },
  "POST faults": ({ accountSid }, fields, { faults }) =>
    void faults.push({
      ...faultSchema.extend({ call: text.optional() }).parse(fields),
      merchantKey: accountSid,
    }),
  "DELETE faults": ({ accountSid }, _, world) =>
    void (world.faults = world.faults.filter(({ merchantKey }) => merchantKey !== accountSid)),
};

export async function control(
  world: TwilioWorld,
  name: string,
  fields: Record<string, unknown>,
): Promise<Reply> {
  const [command, account] = [
    COMMANDS[name],
    world.accounts[String(fields.account ?? DEFAULT_KEYS.accountSid)],
  ];
  if (!command || !account)
    return failure(404, 20404, `There is no such ${command ? "account" : "control"}.`);
  try {
    return { status: 200, body: (await command(account, fields, world)) ?? {} };
  } catch (error) {
    if (error instanceof z.ZodError) return failure(400, 20001, z.prettifyError(error));
    throw error;
  }
}
