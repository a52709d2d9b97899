import { readFileSync } from "node:fs";
import path from "node:path";
import { cardBody, cardNumber, newAddress } from "../tests/support/client";
import { send } from "./measure";

let serial = 0;
const actionIds = new Map<string, string>();

/** How many gifts have been begun. */
export const given = () => serial;

/** Each build gives the action another id. */
function chargeActionOf(folder: string): string {
  if (!actionIds.has(folder)) {
    const manifest = path.join(folder, ".next/server/server-reference-manifest.json");
    const { node } = JSON.parse(readFileSync(manifest, "utf8"));
    actionIds.set(
      folder,
      Object.keys(node).find((id) => node[id].exportedName === "chargeAction"),
    );
  }
  return actionIds.get(folder);
}

/**
 * A whole gift, from a new donor with a new card, as the giving page sends it: the tokenize route, and then the
 * server action. `folder` holds the build that is serving. With `byRoute`, the donate route takes the action's place.
 */
export async function give(origin: string, org: { id: string; slug: string }, way = {}) {
  const { address = newAddress(), cardPrefix, altcha, folder = ".", byRoute = false } = way;
  const number = serial++;
  const headers = { "x-forwarded-for": address };
  const card = { ...cardBody(org.id, cardNumber(number, cardPrefix)), altcha };
  const { token } = JSON.parse(await send(origin, "/api/payment/syntch-tokenize", card, headers));
  const donor = { firstName: "Bench", lastName: `Donor${number}`, email: `donor${number}@example.org` };
  const gift = { orgId: org.id, token, amount: "25.00", idempotencyKey: `key${number}`, donor };
  const reply = await (byRoute
    ? send(origin, "/api/payment/donate", gift, headers)
    : send(origin, `/give/${org.slug}`, [gift], {
        ...headers,
        "Content-Type": "text/plain",
        "Next-Action": chargeActionOf(folder),
        Origin: origin.replace("localhost", "127.0.0.1"),
      }));
  if (!reply.includes('"status":"succeeded"')) throw new Error(`A gift failed: ${reply}`);
}
