import { describeMethod, giftById, netCents, type GiftDetail } from "@/lib/giving/gifts/list-gifts";
import { donorById, totalsByYear } from "@/lib/records/donors/list-donors";
import type { Day } from "@/lib/input/days";
import { db, type Donor, type Organization } from "@/lib/platform/db";
import { Refusal } from "@/lib/platform/refusal";

interface AcknowledgedGift {
  date: Day;
  fund: string;
  method: string;
  netCents: number;
  refundedCents: number;
}

/** A receipt or a year's statement: what the IRS calls a written acknowledgment. */
export interface Acknowledgment {
  title: string;
  fileName: string;
  org: Organization;
  donor: Donor;
  gifts: AcknowledgedGift[];
  totalCents: number;
  isSandbox: boolean;
}

export const SANDBOX_NOTICE = "This is a test gift, made in sandbox mode. It is not a tax receipt.";

export function goodsAndServices({ religiousWording }: Organization): string {
  return `No goods or services were provided in exchange for what is listed here${religiousWording ? ", other than intangible religious benefits" : ""}.`;
}

function acknowledge(gift: Omit<GiftDetail, "donor" | "refunds">): AcknowledgedGift {
  const method =
    gift.method === "check" && /^\d{1,10}$/.test(gift.reference)
      ? `Check ${gift.reference}`
      : describeMethod(gift);
  return {
    date: gift.giftDate,
    fund: gift.fund.name,
    method,
    netCents: netCents(gift),
    refundedCents: gift.refundedCents,
  };
}

export async function receiptFor(
  org: Organization,
  giftId: string,
  donorId?: string,
): Promise<Acknowledgment> {
  const gift = await giftById(org.id, giftId, donorId);
  if (gift.status !== "succeeded" || !gift.donor)
    throw new Refusal(404, "Only a gift that stands has a receipt.");
  const [fileName, isSandbox] = [`receipt-${gift.giftDate}.pdf`, gift.mode === "sandbox"];
  return {
    title: "Gift receipt",
    fileName,
    org,
    donor: gift.donor,
    gifts: [acknowledge(gift)],
    totalCents: netCents(gift),
    isSandbox,
  };
}

export function parseYear(typed: string): number {
  if (!/^(19|20)\d\d$/.test(typed)) throw new Refusal(400, "Give the year as four digits.");
  return Number(typed);
}

/** Live gifts only, net of refunds, by the organization's calendar. */
export async function statementFor(
  org: Organization,
  donorId: string,
  year: number,
): Promise<Acknowledgment> {
  const donor = await donorById(org.id, donorId);
  const rows = await db().donation.findMany({
    where: {
      orgId: org.id,
      donorId,
      mode: "production",
      status: "succeeded",
      giftDate: { gte: `${year}-01-01`, lte: `${year}-12-31` },
    },
    include: { fund: true },
    orderBy: [{ giftDate: "asc" }, { gaveAt: "asc" }],
  });
  const gifts = rows.map(acknowledge);
  const totalCents = gifts.reduce((sum, gift) => sum + gift.netCents, 0);
  return {
    title: `${year} giving statement`,
    fileName: `statement-${year}.pdf`,
    org,
    donor,
    gifts,
    totalCents,
    isSandbox: false,
  };
}

/** The years for which a donor has a statement, latest first. */
export function statementYears(
  orgId: number,
  donorId: string,
): Promise<{ year: number; netCents: number }[]> {
  return totalsByYear(orgId, donorId, "production");
}
