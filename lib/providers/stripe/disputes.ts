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
  status: z.string(),
  reason: z.string().nullish(),
  payment_intent: idOrObject,
  evidence_details: z.object({ due_by: instant.nullish() }).nullish(),
});

function statusOf(word: string): Dispute["status"] {
  if (word === "won" || word === "lost") return word;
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
          transactionId: row.payment_intent ?? "",
          status: statusOf(row.status),
          amountCents: row.amount,
          reason: wordsOf(row.reason?.replaceAll("_", " ")),
          respondBy: row.evidence_details?.due_by ?? undefined,
        })),
      );
    },
  };
}
