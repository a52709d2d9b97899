import { dayIn } from "@/lib/input/days";
import { MONTHLY, newDonor } from "./client";
import { newOrg } from "./org";

export const today = () => dayIn("America/New_York");
export const contracts = async (org) => (await org.merchant.ledger()).contracts;
export const contractPath = ({ customerKey, key }) =>
  `/merchants/{mk}/customers/${customerKey}/contracts/${key}`;

export async function monthlyGift(more = {}, options = {}) {
  const org = await newOrg(options);
  const donor = newDonor();
  const { body } = await org.give({ ...MONTHLY, donor, ...more });
  const owner = await org.member();
  const id = body.recurringGiftId;
  return {
    org,
    donor,
    id,
    owner,
    change: (input) => owner.act("changeAction", { id, ...input }),
    cancel: () => org.api("POST", `/recurring-gifts/${id}/cancel`),
  };
}

export const openKinds = async (org) => (await org.attention()).map(({ kind }) => kind).sort();
export const renewalDays = async (org) =>
  (await org.merchant.approved("RepeatSale")).map(({ at }) => new Date(at).toISOString().slice(0, 10));

/** Moves the gateway's clock on to a day. */
export async function gatewayReaches(org, day: string) {
  const [{ now }] = await org.merchant.control("clock", {});
  await org.merchant.control("clock", {
    days: (Date.parse(day) - Date.parse(now.slice(0, 10))) / 86_400_000,
  });
}
