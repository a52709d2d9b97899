import { z } from "zod";
import type { Hint } from "@/lib/ports/hosted";
import { sdkFor, type Client } from "./transport";
import { id, idOrObject } from "./wire";

const event = z.object({
  id,
  type: z.string().regex(/^[\w.[\]-]{1,200}$/),
  data: z
    .object({ object: z.object({ id: id.optional(), payment_intent: idOrObject }) })
    .optional()
    .catch(undefined),
});

export async function readEvent(client: Client, body: Buffer, headers: Headers): Promise<Hint | undefined> {
  const { signature } = (await sdkFor(client)).webhooks;
  let parsed: z.output<typeof event>;
  try {
    const { webhookSecret = "" } = client.config;
    if (!signature?.verifyHeader(body, headers.get("stripe-signature") ?? "", webhookSecret, 300))
      return undefined;
    parsed = event.parse(JSON.parse(body.toString()));
  } catch {
    return undefined;
  }
  const { id: eventId, type, data } = parsed;
  if (/^payment_intent\.(succeeded|payment_failed|canceled)$/.test(type))
    return { eventId, type, transactionId: data?.object.id, isProgress: true };
  if (type.startsWith("checkout.session.")) return { eventId, type, sessionId: data?.object.id };
  if (/^payout\.(failed|canceled)$/.test(type)) return { eventId, type, isAboutPayout: true };
  const isReversal = /^(refund\.|charge\.(refund|dispute\.))/.test(type);
  return { eventId, type, transactionId: (isReversal && data?.object.payment_intent) || undefined };
}
