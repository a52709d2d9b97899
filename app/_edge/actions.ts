// What every server action shares. An action is a public HTTP endpoint, so each checks its caller itself.
import { z } from "zod";
import type { ActionResult, FormInput } from "@/components/ui/action";
import { authorize, signedIn, type Member, type Need, type SignedInUser } from "@/lib/auth/members";
import { parseOrgId } from "@/lib/records/orgs/find-org";
import { parseOrRefuse } from "@/lib/platform/refusal";
import { asRefusal } from "./http";
import { currentUser, refuseChangeOnStandby } from "./session";

type Done = string | Omit<ActionResult, "ok">;

const inputSchema = z.record(z.string(), z.string());

export async function act(input: unknown, work: (input: FormInput) => Promise<Done>): Promise<ActionResult> {
  try {
    const done = await work(parseOrRefuse(inputSchema, input));
    return { ok: true, ...(typeof done === "string" ? { message: done } : done) };
  } catch (error) {
    const { message, status, details } = asRefusal(error);
    return { ok: false, message, status, fieldErrors: details.fieldErrors };
  }
}

/** The form names its organization, so a page left open in another tab can't act on the wrong one. */
export function asMember(
  input: FormInput,
  role: Need,
  work: (member: Member) => Promise<Done>,
): Promise<ActionResult> {
  return act(input, async ({ orgId }) => {
    const member = authorize(await currentUser(), parseOrgId(orgId), role);
    await refuseChangeOnStandby(role);
    return work(member);
  });
}

export function asUser(input: FormInput, work: (user: SignedInUser) => Promise<Done>): Promise<ActionResult> {
  return act(input, async () => work(signedIn(await currentUser())));
}
