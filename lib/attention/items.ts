import { db, type Tx } from "@/lib/platform/db";

export const ATTENTION_KINDS = {
  unknown_gift: {
    title: "A charge’s outcome is still unknown",
    advice:
      "Search Syntch’s portal for the invoice number, and say here whether the card was charged. Until then the donor can’t give this amount again.",
  },
  unknown_refund: {
    title: "A refund’s outcome is still unknown",
    advice:
      "Open the gift in Syntch’s portal, and say here whether the money went back. Don’t refund it again before you know.",
  },
  late_charge: {
    title: "A charge turned up after it was counted as not made",
    advice:
      "It is now recorded. Check whether the donor gave again in the meantime, and offer a refund if so.",
  },
  only_at_gateway: {
    title: "Syntch has a charge that the books don’t",
    advice: "Find it in Syntch’s portal. Refund it there if it is a mistake, or record it here as a gift.",
  },
  only_in_books: {
    title: "The books have a charge that Syntch’s report doesn’t",
    advice:
      "Search Syntch’s portal for the transaction. If it isn’t there, mark the gift as not charged and tell the donor.",
  },
  amount_differs: {
    title: "Syntch and the books differ on an amount",
    advice: "Compare the gift with Syntch’s portal, and ask Syntch’s support about the difference.",
  },
  contract_stuck: {
    title: "A recurring gift is waiting for Syntch",
    advice: "Almoner keeps trying. Check the Gateway page, or look for the contract in Syntch’s portal.",
  },
  cancel_stuck: {
    title: "A cancellation is not confirmed, so the gift may still bill",
    advice:
      "Almoner keeps trying. To be sure, delete the contract in Syntch’s portal, and then say here that it is gone.",
  },
  contract_failed: {
    title: "Syntch refused to set up a recurring gift",
    advice:
      "The first gift stands, and the donor has been told. Invite them to set up the recurring gift again.",
  },
  contract_differs: {
    title: "A contract at Syntch is not what the books expect",
    advice: "Open the contract in Syntch’s portal, and correct or delete it.",
  },
} as const;

export type AttentionKind = keyof typeof ATTENTION_KINDS;

export interface Concern {
  orgId: number;
  kind: AttentionKind;
  subject: string;
  summary: string;
  donationId?: string;
  recurringGiftId?: string;
}

/** Raising an item again does nothing, even after an admin has settled it. */
export async function raise(concern: Concern, tx: Tx = db()): Promise<void> {
  await tx.attentionItem.createMany({ data: concern, skipDuplicates: true });
}

/** Takes items off the list once their cause has gone. */
export async function withdraw(
  orgId: number,
  kinds: AttentionKind[],
  subjects: string[],
  tx: Tx = db(),
): Promise<void> {
  await tx.attentionItem.deleteMany({
    where: { orgId, kind: { in: kinds }, subject: { in: subjects }, settledAt: null },
  });
}

export function countOpenItems(orgId: number): Promise<number> {
  return db().attentionItem.count({ where: { orgId, settledAt: null } });
}
