import * as z from "zod/mini";
import { textField } from "@/lib/input/people";
import { transaction } from "@/lib/platform/db";
import { parseOrRefuse } from "@/lib/platform/refusal";
import { listFunds } from "@/lib/records/funds/funds";
import { audit, type Actor } from "@/lib/records/history/audit";

const accountField = (required: boolean): ReturnType<typeof textField> =>
  textField("the account’s name", { required, max: 200 });

const schema = z.object({
  bankAccount: accountField(true),
  feeAccount: accountField(true),
  unmatchedAccount: accountField(true),
  // The form has it only where a provider has held money back.
  heldAccount: accountField(false),
});

/** The accounts' names in the journal. A fund's field is named by its id. */
export async function saveAccounts(actor: Actor, typed: unknown): Promise<void> {
  const names = parseOrRefuse(schema, typed);
  const fields = (await listFunds(actor.orgId)).map(({ id }) => [id, accountField(false)] as const);
  const accounts = parseOrRefuse(z.object(Object.fromEntries(fields)), typed);
  await transaction(async (tx) => {
    const data = { ...names, heldAccount: names.heldAccount || undefined };
    await tx.organization.update({ where: { id: actor.orgId }, data });
    for (const [id, account] of Object.entries(accounts))
      await tx.fund.update({ where: { id }, data: { account } });
    await audit(actor, "Saved the journal’s accounts", "", tx);
  });
}
