// What tokenizing a card and a bank account share: the routing, the limits and the fallback.
import * as z from "zod/mini";
import { paymentOrg, type PaymentOrg } from "@/lib/connections/accounts/payment-org";
import { offers } from "@/lib/connections/catalogue/registry";
import type { GiftToRoute } from "@/lib/connections/routing/route-gift";
import { admitCard } from "@/lib/giving/risk/admit";
import { challengeRefusal, isChallenged, spendProof } from "@/lib/giving/risk/challenge";
import { field, optionalField, type Field } from "@/lib/input/field";
import { parseAmount } from "@/lib/input/money";
import { accept, reject } from "@/lib/input/parsed";
import { isUuid } from "@/lib/input/text";
import { ownRow, sql } from "@/lib/platform/db";
import { invalidField, Refusal } from "@/lib/platform/refusal";
import type { TokenizedCard } from "@/lib/ports/charges";
import { NOT_CHARGED } from "@/lib/ports/gift-answer";
import { notSent, type Outcome } from "@/lib/ports/outcomes";
import { chooseRoute, fundIdSql } from "./choose-route";
import { issueToken, type Instrument } from "./issue-token";

const idOf = (what: string): Field<string | undefined> =>
  optionalField((typed) => (isUuid(typed) ? accept(typed) : reject(`There is no such ${what}.`)));

export const purposeSchema = z.object(
  {
    orgId: field((typed) => (typed.trim() ? accept(typed) : reject("Give the organization’s id as orgId."))),
    altcha: field(accept),
    // What the gift will be, by which it is routed.
    amount: optionalField((typed) => parseAmount(typed, { minCents: 1, maxCents: Infinity })),
    fundId: idOf("fund"),
    isRecurring: z.nullish(z.boolean("isRecurring must be true or false.")),
    /** A gift whose charge was not sent. Its connection is passed over. */
    fallbackFor: idOf("gift"),
    /** It is a new one for this recurring gift, so it goes to that gift's connection. */
    recurringGiftId: idOf("recurring gift"),
  },
  "The body must be a JSON object.",
);

type Purpose = z.output<typeof purposeSchema>;

interface Context {
  fundId: string | null;
  /** The connections of the gifts that `fallbackFor` and `recurringGiftId` name. */
  unsentAt: string | null;
  billedAt: string | null;
}

function loadContext(input: Purpose, method: string): Promise<PaymentOrg & Context> {
  return paymentOrg<Context>(
    input.orgId,
    sql`${fundIdSql(input.fundId)} AS "fundId",
      (SELECT connection_id FROM donations d WHERE ${ownRow(sql`d`, sql`o.id`, input.fallbackFor ?? null)}
        AND status = 'failed' AND lookups = 0 AND transaction_id IS NULL) AS "unsentAt",
      (SELECT connection_id FROM recurring_gifts r WHERE ${ownRow(sql`r`, sql`o.id`, input.recurringGiftId ?? null)}
        AND method = ${method}) AS "billedAt"`,
  );
}

interface Asked {
  input: Purpose;
  method: GiftToRoute["method"];
  address: string;
  pinned?: string;
  read(): Instrument;
}

/** The only operation that ever holds a card or account number, and only until it returns. */
export async function tokenize({
  input,
  method,
  address,
  pinned,
  read,
}: Asked): Promise<Outcome<TokenizedCard>> {
  const org = await loadContext(input, method);
  const [noun, capability] =
    method === "bank" ? (["account", "accounts"] as const) : (["card", "cards"] as const);
  if (input.recurringGiftId && !org.billedAt)
    throw invalidField("recurringGiftId", "There is no such recurring gift.");
  const gift = { cents: input.amount, fundId: org.fundId, method, recurring: Boolean(input.isRecurring) };
  const { candidates } = chooseRoute(org, gift, pinned ?? org.billedAt);
  const takers = candidates.filter((each) => offers(each, capability));
  const unsentAt = candidates.slice(0, -1).find(({ id }) => id === org.unsentAt);
  const untried = takers.filter((each) => each !== unsentAt);
  if (untried.length === 0)
    throw new Refusal(
      400,
      `This gift is paid on the provider’s own page, so send it with no token. No ${noun} is taken here.`,
      { hosted: true },
    );
  const instrument = read();

  const proved = await spendProof(org.id, input.altcha);
  if (isChallenged(org) && !proved) throw challengeRefusal();
  await admitCard({ orgId: org.id, address, cardHash: instrument.cardHash, proved });

  let detour = unsentAt ? `The charge could not be sent to “${unsentAt.name}”.` : null;
  let outcome: Outcome<TokenizedCard> = notSent("unsupported");
  // Tokenizing moves no money, so anything but a refused card may be tried elsewhere.
  for (const connection of untried) {
    outcome = await issueToken({ ...instrument, connection, method, proved, detour });
    if (outcome.kind === "ok" || outcome.kind === "declined") return outcome;
    detour = `“${connection.name}” could not take the ${noun}. ${outcome.message}`;
  }
  if (takers.length < candidates.length) throw new Refusal(503, NOT_CHARGED, { hosted: true });
  return outcome;
}
