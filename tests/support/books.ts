import { randomUUID } from "node:crypto";
import { parse } from "csv-parse/sync";
import { extractText } from "unpdf";
import { expect } from "vitest";
import { db } from "@/lib/platform/db";
import { APP, newOrg } from "./org";
import { TODAY, YEAR } from "./today";

export { TODAY, YEAR } from "./today";

export const readCsv = (text: string) => parse(text, { columns: true, bom: true });
export const readPdf = async (bytes) =>
  (await extractText(new Uint8Array(bytes), { mergePages: true })).text.replace(/\s+/g, " ");

/** A live organization with three funds, and its owner at the dashboard. */
export async function newBooks(options = {}) {
  const org = await newOrg({ mode: "production", ...options });
  const owner = await org.member();
  const addFund = async (name, deductible) => (await org.api("POST", "/funds", { name, deductible })).body.id;
  const funds = {
    general: (await db().fund.findFirst({ where: { orgId: org.id } })).id,
    roof: await addFund("Roof", true),
    camp: await addFund("Camp", false),
  };
  /** An action that must succeed. */
  const must = async (name: string, input = {}, member = owner) => {
    const result = await member.act(name, input);
    expect(result, `${name}: ${result.message}`).toMatchObject({ ok: true });
    return result;
  };
  const form = (fields = {}) => ({
    amount: "10",
    date: TODAY,
    method: "check",
    fundId: funds.general,
    ...fields,
  });
  const pdf = async (route: string) =>
    readPdf(
      await (
        await fetch(`${APP}/dashboard${route}?orgId=${org.id}`, { headers: { Cookie: owner.cookie } })
      ).arrayBuffer(),
    );
  const giftOf = async (id: string) => (await org.api("GET", `/donations/${id}`)).body;
  return {
    ...{ org, owner, funds, must, form, giftOf },
    record: async (fields = {}) =>
      giftOf(
        (await must("recordGiftAction", form({ formKey: randomUUID(), ...fields }))).redirect
          .split("/")
          .at(-1),
      ),
    give: async (gift = {}) => giftOf((await org.give(gift)).body.donationId),
    donors: async () => (await org.api("GET", "/donors?limit=100")).body.data.reverse(),
    deposits: async () => (await org.api("GET", "/deposits?limit=100")).body.data,
    kinds: async () => (await org.attention()).map(({ kind }) => kind).sort(),
    page: async (route: string) => (await owner.get(`/dashboard${route}`)).text.replaceAll("<!-- -->", ""),
    receipt: (id: string) => pdf(`/gifts/${id}/receipt`),
    statement: (donorId: string, year = YEAR) => pdf(`/donors/${donorId}/statements/${year}`),
    /** Gives the batch's id. Each line is as the grid sends it. */
    async count(lines, { commit = true, member = owner } = {}) {
      const expected = lines.reduce((sum, { amount }) => sum + Math.round(100 * Number(amount)), 0) / 100;
      const started = await must(
        "startBatchAction",
        { name: "Sunday", date: TODAY, expected: String(expected) },
        member,
      );
      const id = started.redirect.split("/").at(-1);
      for (const line of lines)
        await must("saveLineAction", { id, lineId: randomUUID(), fundId: funds.general, ...line }, member);
      if (commit) await must("commitBatchAction", { id }, member);
      return id;
    },
  };
}
