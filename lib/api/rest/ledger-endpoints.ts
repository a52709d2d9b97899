import { z } from "zod";
import { adoptCharge } from "@/lib/books/reconcile/adopt-charge";
import { defaultMode } from "@/lib/giving/gifts/list-gifts";
import { ENTRY_KINDS, listEntries } from "@/lib/ledger/list-entries";
import { parseOrRefuse } from "@/lib/platform/refusal";
import { list, listOf, mode, paging, type Endpoint } from "./endpoint";
import * as resource from "./resources";

const entrySchema = z.object({
  id: z.string(),
  kind: z
    .enum(ENTRY_KINDS)
    .describe(
      "A reversal is a refund that failed, a dispute that was won or a return that was taken back. Later releases may add kinds.",
    ),
  amountCents: z.int().describe("Negative when money goes back."),
  fundId: z.uuid(),
  donationId: z
    .uuid()
    .describe("Undoing an import removes its gifts, and leaves their entries, which add up to nothing."),
  date: z.iso.date().describe("The gift's own day, which statements and the filters go by."),
  postedOn: z.iso.date(),
  mode: z.enum(["sandbox", "production"]),
});

const ledgerQuery = paging.extend({
  mode,
  from: z.iso.date().optional(),
  to: z.iso.date().optional(),
  donationId: z.guid("donationId must be a gift's id.").optional(),
});

// Strict, because a misspelt donor would otherwise make an anonymous gift.
const adoptBody = z.strictObject(
  {
    donorId: z.string().optional().describe("Unset: whoever the books or the provider name, or else nobody."),
    fundId: z.string().optional().describe("Unset: its recurring gift's funds, or else the default fund."),
    replacesId: z
      .string()
      .optional()
      .describe("A gift that was recorded in this charge's place. It is voided."),
  },
  "The body may hold only donorId, fundId and replacesId.",
);

export const LEDGER_ENDPOINTS = {
  listLedger: {
    method: "get",
    path: "/ledger",
    summary: "List the entries in the funds' accounts, latest day first",
    query: ledgerQuery,
    response: listOf(entrySchema),
    async handle({ org, query }) {
      const { limit, cursor, mode: asked, ...filter } = parseOrRefuse(ledgerQuery, query);
      // A gift has one mode, and whoever names it means that.
      const wanted = asked ?? (filter.donationId ? undefined : defaultMode(org));
      const entries = await listEntries(org.id, { ...filter, mode: wanted }, { limit, cursor });
      return list(entries, (entry) => entrySchema.parse(entry));
    },
  },
  adoptCharge: {
    method: "post",
    path: "/attention/{id}/adopt",
    summary: "Make a gift of the provider's charge or hold that an item is about",
    body: adoptBody,
    response: resource.donationSchema,
    async handle({ actor, id, body = {} }) {
      const giftId = await adoptCharge(actor, id, parseOrRefuse(adoptBody, body));
      return resource.donationResource(actor.orgId, giftId);
    },
  },
} satisfies Record<string, Endpoint>;
