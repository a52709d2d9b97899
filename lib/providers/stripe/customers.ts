import { z } from "zod";
import type { Outcome } from "@/lib/ports/outcomes";
import { mapOutcome, request } from "./request";
import type { Client } from "./transport";
import { id, partsOfToken, tokenOf, withId } from "./wire";

export const NOTE = "almoner_terms";

export async function writeNote(client: Client, token: string, text: string): Promise<Outcome<null>> {
  const { customer } = partsOfToken(token);
  return mapOutcome(
    await request(client, withId, (stripe) =>
      stripe.customers.update(customer, { metadata: { [NOTE]: text } }),
    ),
    () => null,
  );
}

/** A deleted customer has no metadata. */
export const customerShape = z.object({ id, metadata: z.record(z.string(), z.string()).nullish() });

export async function readNote(client: Client, token: string): Promise<Outcome<string | undefined>> {
  const read = await request(client, customerShape, (stripe) =>
    stripe.customers.retrieve(partsOfToken(token).customer),
  );
  return mapOutcome(read, ({ metadata }) => metadata?.[NOTE]);
}

/** Stripe's names for test cards. The second can be saved, and is then always declined. */
const TEST_CARDS = { approved: "pm_card_visa", declined: "pm_card_chargeCustomerFail" };

export async function testCard(client: Client, kind: keyof typeof TEST_CARDS): Promise<Outcome<string>> {
  const made = await request(client, withId, (stripe) =>
    stripe.customers.create({ name: "Go-live Checklist" }),
  );
  if (made.kind !== "ok") return made;
  const customer = made.value.id;
  const saved = await request(client, withId, (stripe) =>
    stripe.paymentMethods.attach(TEST_CARDS[kind], { customer }),
  );
  return mapOutcome(saved, (method) => tokenOf(customer, method.id));
}
