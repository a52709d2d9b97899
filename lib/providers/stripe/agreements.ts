import { z } from "zod";
import type { Day } from "@/lib/input/days";
import type { Agreement } from "@/lib/ports/hosted";
import type { Outcome } from "@/lib/ports/outcomes";
import { customerShape, NOTE } from "./customers";
import { wordsOf } from "./declines";
import { wholeList } from "./lists";
import { mapOutcome } from "./request";
import type { Client } from "./transport";
import { id, instant, since } from "./wire";

const text = z.string().nullish();

const session = z.object({
  id,
  created: instant,
  client_reference_id: text,
  success_url: text,
  customer_creation: text,
  customer_email: text,
  customer: customerShape.extend({ name: text }).nullish(),
  custom_text: z.object({ submit: z.object({ message: text }).nullish() }).nullish(),
});

const cleaned = (typed?: string | null): string => (typed ? wordsOf(typed) : "");

function agreementOf(row: z.output<typeof session>): Agreement {
  return {
    id: row.client_reference_id ?? "",
    sessionId: row.id,
    successUrl: row.success_url ?? "",
    at: row.created,
    name: cleaned(row.customer?.name),
    email: cleaned(row.customer_email),
    terms: cleaned(row.custom_text?.submit?.message),
    note: row.customer?.metadata?.[NOTE],
  };
}

/** Only a recurring gift's first page makes a customer: a one-time gift has none, and a new card joins the old one's. */
export async function listAgreements(client: Client, from: Day): Promise<Outcome<Agreement[]>> {
  const listed = await wholeList(client, session, (stripe, paging) =>
    stripe.checkout.sessions.list({
      ...paging,
      status: "complete",
      created: since(from),
      expand: ["data.customer"],
    }),
  );
  return mapOutcome(listed, (rows) =>
    rows.filter((row) => row.customer_creation === "always").map(agreementOf),
  );
}
