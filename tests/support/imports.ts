import { expect } from "vitest";
import { fromBytes } from "@/lib/imports/file/import-file";
import { importGifts } from "@/lib/imports/import-gifts";
import { undoImport } from "@/lib/imports/undo-import";
import { fullName } from "@/lib/input/text";
import { db } from "@/lib/platform/db";
import { newOrg } from "./org";

/** Lines that are indented in a test's source. */
export const csv = (text: string) => text.trim().replace(/^ +/gm, "");

export async function newImporter(existing = undefined) {
  const org = existing ?? (await newOrg({ gateway: false }));
  const zone = existing ? "America/New_York" : "America/Chicago";
  const where = { orgId: org.id };
  const run = (file, options = {}) =>
    importGifts(
      org.actor,
      zone,
      fromBytes("gifts.csv", Buffer.from(typeof file === "string" ? csv(file) : file)),
      {
        dryRun: false,
        ...options,
      },
    );
  const donors = () =>
    db().donor.findMany({ where, orderBy: [{ lastName: "asc" }, { firstName: "asc" }, { email: "asc" }] });
  return {
    ...{ org, run, donors },
    preview: (file, options = {}) => run(file, { dryRun: true, ...options }),
    /** An import that must succeed. */
    async must(file, options = {}) {
      const result = await run(file, options);
      expect(result.errors).toEqual([]);
      return result;
    },
    undo: (id: string) => undoImport(org.actor, id),
    names: async () => (await donors()).map(fullName),
    funds: async () =>
      (await db().fund.findMany({ where, orderBy: { name: "asc" } })).map(({ name }) => name),
    /** Each as "day donor: fund net + fund net". */
    async gifts() {
      const funds = new Map((await db().fund.findMany({ where })).map(({ id, name }) => [id, name]));
      return (
        await db().donation.findMany({
          where: { ...where, status: { not: "failed" } },
          include: { donor: true },
        })
      )
        .map((gift) => {
          const parts = ((gift.allocations ?? [gift]) as (typeof gift)[]).map(
            ({ fundId, amountCents, refundedCents }) =>
              `${funds.get(fundId)} ${(amountCents - refundedCents) / 100}`,
          );
          return `${gift.giftDate} ${gift.donor ? fullName(gift.donor) : "nobody"}: ${parts.join(" + ")}`;
        })
        .sort();
    },
  };
}

/** Each reason's rows. */
export const skips = ({ summary }) =>
  Object.fromEntries(summary.skipped.map(({ reason, rows }) => [reason, rows]));
