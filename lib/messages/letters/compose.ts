import { giftRow } from "@/lib/giving/gifts/list-gifts";
import type { Message } from "@/lib/messages/mail/message";
import type { Letter } from "@/lib/platform/queue";
import { orgById } from "@/lib/records/orgs/find-org";
import { authorizationLetter, processingLetter, returnedLetter, returnReversedLetter } from "./debit-letters";
import {
  donorLinkLetter,
  failedRenewalLetter,
  lateChargeLetter,
  receiptLetter,
  recurringLetter,
  refundLetter,
  statementLetter,
  voidedRefundLetter,
} from "./donor-letters";
import { giftNewsLetter } from "./gift-news";
import { heldLetter, releasedLetter } from "./hold-letters";
import { staffNotice } from "./staff-notices";
import {
  attentionLetter,
  baseUrlLetter,
  cardTestingLetter,
  connectionLetter,
  disputeLetter,
  invitationLetter,
  resetLetter,
  testLetter,
} from "./team-letters";
import { textsStoppedLetter } from "./texts-stopped";

/** Null when there is nobody to write to, or nothing to say any more. */
export async function compose(letter: Letter): Promise<Message | null> {
  if (letter.kind === "password-reset") return resetLetter(letter.email);
  const org = await orgById(letter.orgId);
  switch (letter.kind) {
    case "receipt":
      return receiptLetter(org, await giftRow(org.id, letter.id));
    case "renewal-failed":
      return failedRenewalLetter(org, await giftRow(org.id, letter.id));
    case "refund":
      return refundLetter(org, letter.id);
    case "refund-voided":
      return voidedRefundLetter(org, letter.id);
    case "late-charge":
      return lateChargeLetter(org, await giftRow(org.id, letter.id));
    case "processing":
      return processingLetter(org, await giftRow(org.id, letter.id));
    case "returned":
      return returnedLetter(org, await giftRow(org.id, letter.id));
    case "return-reversed":
      return returnReversedLetter(org, await giftRow(org.id, letter.id));
    case "held":
      return heldLetter(org, await giftRow(org.id, letter.id));
    case "released":
      return releasedLetter(org, await giftRow(org.id, letter.id));
    case "authorization":
      return authorizationLetter(org, letter.id);
    case "texts-stopped":
      return textsStoppedLetter(org, letter.id);
    case "gift-news":
      return giftNewsLetter(org, letter.email, await giftRow(org.id, letter.id), letter.news);
    case "recurring":
      return recurringLetter(org, letter.id, letter.news);
    case "statement":
      return statementLetter(org, letter.id, letter.year);
    case "donor-link":
      return donorLinkLetter(org, letter.email);
    case "invitation":
      return invitationLetter(org, letter.email, letter.role);
    case "base-url-changed":
      return baseUrlLetter(org, letter);
    case "dispute":
      return disputeLetter(org, letter.email, await giftRow(org.id, letter.id), letter.summary);
    case "connection-failing":
      return connectionLetter(org, letter.email, letter.id);
    case "attention":
      return attentionLetter(org, letter.email, new Date(letter.asOf));
    case "staff-gift":
    case "staff-recurring":
    case "staff-summary":
      return staffNotice(org, letter);
    case "test":
      return testLetter(org, letter.email);
    case "card-testing":
      return cardTestingLetter(org, letter.email);
  }
}
