import * as z from "zod/mini";
import { audit, type Actor } from "@/lib/records/history/audit";
import { textField } from "@/lib/input/people";
import { isUuid } from "@/lib/input/text";
import { db, transaction, type Fund, type Tx } from "@/lib/platform/db";
import { found, invalidField, parseOrRefuse, Refusal } from "@/lib/platform/refusal";

export const FUND_NAME_LENGTH = 100;

const schema = z.object({ name: textField("the fund’s name", { required: true, max: FUND_NAME_LENGTH }) });

export function listFunds(orgId: number, tx: Tx = db()): Promise<Fund[]> {
  return tx.fund.findMany({
    where: { orgId },
    orderBy: [{ isDefault: "desc" }, { active: "desc" }, { name: "asc" }],
  });
}

export async function fundById(orgId: number, id: string): Promise<Fund> {
  return found(isUuid(id) ? await db().fund.findFirst({ where: { orgId, id } }) : null, "fund");
}

/** Adds a fund, or renames the one with this id. */
export async function saveFund(actor: Actor, id: string, typed: unknown): Promise<void> {
  const fund = id ? await fundById(actor.orgId, id) : null;
  const { name } = parseOrRefuse(schema, typed);
  if (
    (await listFunds(actor.orgId)).some(
      (other) => other.id !== id && other.name.toLowerCase() === name.toLowerCase(),
    )
  ) {
    throw invalidField("name", "Another fund has that name.");
  }
  await (fund
    ? db().fund.update({ where: { id }, data: { name } })
    : db().fund.create({ data: { orgId: actor.orgId, name } }));
  await audit(actor, fund ? "Renamed a fund" : "Added a fund", fund ? `${fund.name} to ${name}` : name);
}

/** A closed fund keeps its gifts, and its recurring gifts go on. */
export async function setFundState(actor: Actor, id: string, state: string): Promise<void> {
  const fund = await fundById(actor.orgId, id);
  if (!["open", "closed", "default"].includes(state))
    throw new Refusal(400, "A fund can be made open, closed or the default.");
  if (state === "closed" && fund.isDefault) throw new Refusal(409, "Make another fund the default first.");
  await transaction(async (tx) => {
    if (state === "default")
      await tx.fund.updateMany({ where: { orgId: actor.orgId }, data: { isDefault: false } });
    await tx.fund.update({
      where: { id },
      data: { active: state !== "closed", isDefault: state === "default" || undefined },
    });
    await audit(actor, "Changed a fund", `${fund.name} is now ${state}`, tx);
  });
}
