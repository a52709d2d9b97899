// What can be done to a gift after it is made.
import { z } from "zod";
import { reportReturn } from "@/lib/books/corrections/report-return";
import { takeBackReturn } from "@/lib/books/corrections/take-back-return";
import { endHold } from "@/lib/giving/holds/end-hold";
import { refundGift } from "@/lib/giving/refunds/refund-gift";
import { MOST_FUNDS } from "@/lib/input/allocations";
import { MAX_CENTS } from "@/lib/input/money";
import type { HoldAction } from "@/lib/platform/db";
import { parseOrRefuse, Refusal } from "@/lib/platform/refusal";
import type { Endpoint } from "./endpoint";
import * as resource from "./resources";

const AMOUNT = "amountCents must be a whole number of cents, above zero.";
const cents = z.int(AMOUNT).min(1, AMOUNT).max(MAX_CENTS, AMOUNT);
const amountCents = cents.optional().describe("Unset: all that is left.");
const FUNDS = `allocations must list from 1 to ${MOST_FUNDS} funds, each with only its fundId and amountCents.`;
// Strict, because a misspelt amount would otherwise refund or capture the whole gift.
const amountBody = z.strictObject({ amountCents }, "The body may hold only amountCents.");
const refundBody = z.strictObject(
  {
    amountCents,
    allocations: z
      .array(z.strictObject({ fundId: z.string(FUNDS), amountCents: cents }, FUNDS), FUNDS)
      .min(1, FUNDS)
      .max(MOST_FUNDS, FUNDS)
      .optional()
      .describe(
        "The funds that it comes from, which give its amount. Unset: all of the gift's, in proportion.",
      ),
  },
  "The body may hold only amountCents and allocations.",
);
const emptyBody = z.strictObject({}, "A hold is released whole, so the body may hold nothing.");

function keyOf(idempotencyKey: string | null): string {
  if (!idempotencyKey || idempotencyKey.length > 255)
    throw new Refusal(400, "Send an Idempotency-Key header of up to 255 characters.");
  return idempotencyKey;
}

function holdEndpoint(
  action: HoldAction,
  summary: string,
  schema: typeof amountBody | typeof emptyBody,
): Endpoint {
  return {
    method: "post",
    path: `/donations/{id}/${action}`,
    summary,
    body: schema,
    needsIdempotencyKey: true,
    accepted: ["status", "held"],
    response: resource.donationSchema,
    async handle({ actor, id, body = {}, ...request }) {
      const idempotencyKey = keyOf(request.idempotencyKey);
      await endHold(actor, { ...parseOrRefuse(schema, body), donationId: id, action, idempotencyKey });
      return resource.donationResource(actor.orgId, id);
    },
  };
}

export const GIFT_ENDPOINTS = {
  refundDonation: {
    method: "post",
    path: "/donations/{id}/refunds",
    summary: "Refund a gift, in whole or in part",
    body: refundBody,
    needsIdempotencyKey: true,
    accepted: ["status", "confirming", "pending"],
    response: resource.refundSchema,
    async handle({ actor, id, body = {}, ...request }) {
      const idempotencyKey = keyOf(request.idempotencyKey);
      const refund = await refundGift(actor, {
        ...parseOrRefuse(refundBody, body),
        donationId: id,
        idempotencyKey,
      });
      if (refund.status === "failed")
        throw new Refusal(422, `Nothing was refunded. ${refund.message ?? ""}`.trim());
      return resource.refundResource(refund);
    },
  },
  captureDonation: holdEndpoint("capture", "Capture a held gift, in whole or in part", amountBody),
  releaseDonation: holdEndpoint("release", "Release a held gift", emptyBody),
  returnDonation: {
    method: "post",
    path: "/donations/{id}/returns",
    summary: "Record a bank's return or a chargeback that the provider doesn't report",
    body: z.object({
      reason: z
        .string()
        .describe(
          "R01, R09 or words such as “insufficient funds” allow a recurring gift's debit to be retried.",
        ),
      returnedOn: z.iso.date().optional().describe("The day on the bank statement. Unset: today."),
    }),
    response: resource.donationSchema,
    handle: ({ actor, org, id, body }) =>
      reportReturn(actor, org, id, body).then(() => resource.donationResource(org.id, id)),
  },
  undoReturn: {
    method: "post",
    path: "/donations/{id}/returns/undo",
    summary: "Take back a return, chargeback or bounce that was recorded by mistake",
    body: z.object({ reason: z.string() }),
    response: resource.donationSchema,
    handle: ({ actor, id, body }) =>
      takeBackReturn(actor, id, body).then(() => resource.donationResource(actor.orgId, id)),
  },
} satisfies Record<string, Endpoint>;
