import { randomUUID } from "node:crypto";
import type { Actor } from "@/lib/records/history/audit";
import { recordEvent } from "@/lib/records/history/record-event";
import { mailJob } from "@/lib/platform/queue";
import { Refusal } from "@/lib/platform/refusal";
import { giftRow } from "./list-gifts";

/** Gives the address that it goes to. */
export async function resendReceipt({ orgId, name }: Actor, id: string): Promise<string> {
  const { counts, mergedEmail, ...gift } = await giftRow(orgId, id);
  const email = mergedEmail ?? gift.email;
  if (!counts) throw new Refusal(409, "Only a gift that stands has a receipt.");
  if (!email) throw new Refusal(409, "This donor has no email address. Download the receipt instead.");
  const jobs = [mailJob(randomUUID(), { kind: "receipt", orgId, id })];
  await recordEvent(
    { orgId, donationId: id },
    { type: "note", detail: `Asked for the receipt to be sent to ${email}.`, actor: name, jobs },
  );
  return email;
}
