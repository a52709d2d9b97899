import { findAction, cardBody, cardNumber, newAddress } from "../tests/support/client";
import { send } from "./measure";

const ROUTES = ["/api/payment/syntch-tokenize", "/api/payment/donate"];
let serial = 0;
let action;

/** How many gifts have been begun. */
export const given = () => serial;

/**
 * A whole gift, from a new donor with a new card. With `slug`, its second request is that page's server action.
 * The floor is sent the same two bodies, at its own `routes`.
 */
export async function give(origin: string, orgId: string, way = {}) {
  const { routes = ROUTES, address = newAddress(), cardPrefix, altcha, slug } = way;
  const number = serial++;
  const headers = { "x-forwarded-for": address };
  const card = { ...cardBody(orgId, cardNumber(number, cardPrefix)), altcha };
  const { token } = JSON.parse(await send(origin, routes[0], card, headers));
  const donor = { firstName: "Bench", lastName: `Donor${number}`, email: `donor${number}@example.org` };
  const gift = { orgId, token, amount: "25.00", idempotencyKey: `key${number}`, donor };
  const reply = await (slug
    ? send(origin, `/give/${slug}`, [gift], {
        ...headers,
        ...(action ??= findAction("chargeAction").headers),
      })
    : send(origin, routes[1], gift, headers));
  if (routes === ROUTES && !reply.includes('"status":"succeeded"'))
    throw new Error(`A gift failed: ${reply}`);
}
