import { z } from "zod";
import { parseGiftFilter, STATUS_FILTERS } from "@/lib/giving/gifts/gift-filter";
import { defaultMode, listGifts } from "@/lib/giving/gifts/list-gifts";
import { cancelRecurringGift } from "@/lib/giving/recurring/cancel-recurring-gift";
import { changeRecurringGift } from "@/lib/giving/recurring/change-recurring-gift";
import { listRecurringGifts } from "@/lib/giving/recurring/list-recurring-gifts";
import { recurringGiftById, STATUSES } from "@/lib/giving/recurring/recurring-gift";
import type { RecurringStatus } from "@/lib/platform/db";
import { parseOrRefuse } from "@/lib/platform/refusal";
import { listOpenItems } from "@/lib/records/attention/items";
import { BOOK_ENDPOINTS } from "./book-endpoints";
import { CONNECTION_ENDPOINTS } from "./connection-endpoints";
import { list, listOf, mode, paging, type Endpoint } from "./endpoint";
import { GIFT_ENDPOINTS } from "./gift-endpoints";
import { LEDGER_ENDPOINTS } from "./ledger-endpoints";
import { MESSAGE_ENDPOINTS } from "./message-endpoints";
import * as resource from "./resources";

const donationsQuery = paging.extend({
  mode,
  status: z.enum(Object.keys(STATUS_FILTERS)).optional(),
  from: z.iso.date().optional(),
  to: z.iso.date().optional(),
});
const recurringQuery = paging.extend({ mode, status: z.enum(STATUSES).optional() });

/** Asking for what is already so, or already on its way, changes nothing. */
function restEndpoint(kind: "pause" | "resume", summary: string, done: RecurringStatus[]): Endpoint {
  return {
    method: "post",
    path: `/recurring-gifts/{id}/${kind}`,
    summary,
    accepted: ["pendingChange", kind],
    response: resource.recurringGiftSchema,
    async handle({ actor, id }) {
      const { status, pendingChange } = await resource.recurringGiftResource(actor.orgId, id);
      if (pendingChange ? pendingChange !== kind : !done.includes(status))
        await changeRecurringGift(actor, await recurringGiftById(actor.orgId, id), { kind });
      return resource.recurringGiftResource(actor.orgId, id);
    },
  };
}

export const ENDPOINTS = {
  listDonations: {
    method: "get",
    path: "/donations",
    summary: "List gifts, newest first",
    query: donationsQuery,
    response: listOf(resource.donationSchema),
    async handle({ org, query }) {
      const { limit, cursor, mode: asked, ...filter } = parseOrRefuse(donationsQuery, query);
      return list(
        await listGifts(org.id, parseGiftFilter(filter, asked ?? defaultMode(org)), { limit, cursor }),
        resource.showDonation,
      );
    },
  },
  getDonation: {
    method: "get",
    path: "/donations/{id}",
    summary: "Get a gift",
    response: resource.donationSchema,
    handle: ({ org, id }) => resource.donationResource(org.id, id),
  },
  ...GIFT_ENDPOINTS,
  listRecurringGifts: {
    method: "get",
    path: "/recurring-gifts",
    summary: "List recurring gifts, newest first",
    query: recurringQuery,
    response: listOf(resource.recurringGiftSchema),
    async handle({ org, query }) {
      const { status, mode: asked, ...page } = parseOrRefuse(recurringQuery, query);
      return list(
        await listRecurringGifts(org.id, { status, mode: asked ?? defaultMode(org) }, page),
        resource.showRecurringGift,
      );
    },
  },
  getRecurringGift: {
    method: "get",
    path: "/recurring-gifts/{id}",
    summary: "Get a recurring gift",
    response: resource.recurringGiftSchema,
    handle: ({ org, id }) => resource.recurringGiftResource(org.id, id),
  },
  cancelRecurringGift: {
    method: "post",
    path: "/recurring-gifts/{id}/cancel",
    summary: "Cancel a recurring gift",
    accepted: ["status", "cancelling"],
    response: resource.recurringGiftSchema,
    async handle({ actor, id }) {
      await cancelRecurringGift(actor, await recurringGiftById(actor.orgId, id));
      return resource.recurringGiftResource(actor.orgId, id);
    },
  },
  pauseRecurringGift: restEndpoint("pause", "Pause a recurring gift", ["paused"]),
  resumeRecurringGift: restEndpoint(
    "resume",
    "Resume a recurring gift, without charging for the time between",
    ["active", "failing"],
  ),
  listAttention: {
    method: "get",
    path: "/attention",
    summary: "List the open items that need a person, newest first",
    query: paging,
    response: listOf(resource.attentionItemSchema),
    handle: async ({ org, query }) =>
      list(await listOpenItems(org.id, parseOrRefuse(paging, query)), resource.showAttentionItem),
  },
  ...LEDGER_ENDPOINTS,
  ...BOOK_ENDPOINTS,
  ...MESSAGE_ENDPOINTS,
  ...CONNECTION_ENDPOINTS,
} satisfies Record<string, Endpoint>;
