// A recurring gift that began after a restored backup is flagged, and never charged: its donor may have cancelled it
// at a moment when the provider's copy of its terms could not be written.
import { subjectAt, type PaymentConnection } from "@/lib/connections/accounts/connection";
import { whereAt, type PaymentOrg } from "@/lib/connections/accounts/payment-org";
import { gatewayFor } from "@/lib/connections/calls/gateway-for";
import { parseTerms, type Terms } from "@/lib/giving/recurring/copy-terms";
import { BILLING, describeTerms, STANDING } from "@/lib/giving/recurring/recurring-gift";
import { dayIn, formatDay, type Day } from "@/lib/input/days";
import { db } from "@/lib/platform/db";
import type { Agreement } from "@/lib/ports/hosted";
import { ok, type Outcome } from "@/lib/ports/outcomes";
import { raise } from "@/lib/records/attention/items";
import { thanksPath } from "@/lib/records/orgs/links";

/** Others may use the same account. The host is left out, since a restore may be a move to another. */
function isOurs(org: PaymentOrg, { id, successUrl }: Agreement): boolean {
  return successUrl.endsWith(thanksPath(org, id));
}

function describeAgreement(org: PaymentOrg, { name, email, at, terms }: Agreement, latest?: Terms): string {
  const donor = name && email ? `${name} (${email})` : name || email || "A donor";
  const agreed = `${donor} agreed to this on ${formatDay(dayIn(org.timeZone, at))}: “${terms}”`;
  if (!latest) return agreed;
  const state = BILLING.includes(latest.status) ? "" : `, and was ${latest.status}`;
  return `${agreed} It last stood at ${describeTerms(latest)}${state}.`;
}

/** Flags each recurring gift that was agreed to on a page of which the books know nothing, unless it has ended. */
export async function compareAgreements(
  org: PaymentOrg,
  connection: PaymentConnection,
  from: Day,
): Promise<Outcome<null>> {
  const listed = (await gatewayFor(connection).agreements?.listAgreements(from)) ?? ok([]);
  if (listed.kind !== "ok") return listed;
  const ours = listed.value.filter((agreement) => isOurs(org, agreement));
  if (ours.length === 0) return ok(null);
  const checkouts = await db().checkout.findMany({
    where: {
      connectionId: { in: org.connections.map(({ id }) => id) },
      sessionId: { in: ours.map(({ sessionId }) => sessionId) },
    },
    select: { sessionId: true },
  });
  const known = new Set(checkouts.map(({ sessionId }) => sessionId));
  for (const agreement of ours) {
    const latest = parseTerms(agreement.note);
    const hasEnded = latest && !STANDING.includes(latest.status);
    if (known.has(agreement.sessionId) || hasEnded) continue;
    await raise({
      orgId: org.id,
      kind: "agreement_lost",
      subject: subjectAt(connection.id, agreement.sessionId),
      summary: whereAt(org, connection.id) + describeAgreement(org, agreement, latest),
    });
  }
  return ok(null);
}
