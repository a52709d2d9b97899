import { z } from "zod";
import type { Dispute, Disputes } from "@/lib/ports/hosted";
import { wordsOf } from "./declines";
import { wholeList } from "./lists";
import { mapOutcome } from "./request";
import type { Client } from "./transport";
import { id, idOrObject, instant, since } from "./wire";

const dispute = z.object({
  id,
  amount: z.int(),
  created: instant,
  status: z.string(),
  reason: z.string().nullish(),
  payment_intent: idOrObject,
  payment_method_details: z
    .object({ card: z.object({ case_type: z.string().nullish() }).nullish() })
    .nullish(),
  evidence_details: z.object({ due_by: instant.nullish() }).nullish(),
});

function statusOf({
  status: word,
  payment_method_details: details,
}: z.output<typeof dispute>): Dispute["status"] {
  if (word === "won" || word === "lost") return word;
  // A dispute that was resolved has refunded the cardholder. One that was blocked has not.
  if (word === "prevented" && details?.card?.case_type === "resolution") return word;
  if (word === "warning_closed" || word === "prevented") return "closed";
  return word.startsWith("warning_") ? "inquiry" : "open";
}

export function disputesOf(client: Client): Disputes {
  return {
    async listDisputes(query) {
      const filter =
        "from" in query ? { created: since(query.from) } : { payment_intent: query.transactionId };
      const listed = await wholeList(client, dispute, (stripe, paging) =>
        stripe.disputes.list({ ...paging, ...filter }),
      );
      return mapOutcome(listed, (rows) =>
        rows.map((row) => ({
          id: row.id,
          at: row.created,
          transactionId: row.payment_intent ?? "",
          status: statusOf(row),
          amountCents: row.amount,
          reason: wordsOf(row.reason?.replaceAll("_", " ")),
          respondBy: row.evidence_details?.due_by ?? undefined,
        })),
      );
    },
  };
}
