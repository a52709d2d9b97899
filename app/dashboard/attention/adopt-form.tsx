import type { ReactNode } from "react";
import { DonorField } from "@/components/dashboard/donor-field";
import { ActionForm } from "@/components/ui/action-form";
import { Select } from "@/components/ui/fields";
import { findCopies } from "@/lib/books/reconcile/find-copies";
import { giverOf } from "@/lib/giving/gifts/list-gifts";
import { formatDay } from "@/lib/input/days";
import { formatMoney } from "@/lib/input/money";
import type { AttentionItem, Fund } from "@/lib/platform/db";
import { adoptAction } from "./actions";

export async function AdoptForm({ item, funds }: { item: AttentionItem; funds: Fund[] }): Promise<ReactNode> {
  const scope = { orgId: String(item.orgId) };
  const what = item.kind === "hold_only_at_gateway" ? "hold" : "charge";
  const copies = (await findCopies(item)).map((gift): [string, string] => [
    gift.id,
    `Yes: ${formatMoney(gift.amountCents)} from ${giverOf(gift)}, ${formatDay(gift.giftDate, "short")}`,
  ]);
  return (
    <details className="form-width">
      <summary>Adopt this {what}</summary>
      <ActionForm action={adoptAction} values={{ ...scope, id: item.id }} submit="Adopt">
        {copies.length > 0 && (
          <Select
            name="replacesId"
            label="Was it recorded or imported already?"
            hint="That gift is then voided, so that the money counts once."
            options={[["", "No"], ...copies]}
          />
        )}
        <DonorField
          {...scope}
          label="Donor (optional)"
          hint="Left blank, it is whoever the provider names, or else anonymous. You can change it later."
          offers={[]}
        />
        {funds.length > 1 && (
          <Select
            name="fundId"
            label="Fund"
            options={[
              ["", "Its own, or the default"],
              ...funds.map(({ id, name }): [string, string] => [id, name]),
            ]}
          />
        )}
      </ActionForm>
    </details>
  );
}
