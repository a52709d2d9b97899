import type { ReactNode } from "react";
import { orProblem, readSearch, type SearchParams } from "@/app/_edge/page-props";
import { viewer } from "@/app/_edge/session";
import { ImportForm } from "@/components/dashboard/import-form";
import { PageHeading, Section, WithNote } from "@/components/dashboard/parts";
import { PagedRecords } from "@/components/dashboard/records";
import { ActionButton } from "@/components/ui/action-button";
import { listImports } from "@/lib/imports/list-imports";
import { formatMoment } from "@/lib/input/days";
import { formatMoney } from "@/lib/input/money";
import { plural } from "@/lib/input/text";
import { undoImportAction } from "./actions";

export default async function ImportPage(props: SearchParams): Promise<ReactNode> {
  const { scope, org } = await viewer("finance");
  const search = await readSearch(props);
  const page = await orProblem(() => listImports(org.id, { cursor: search.cursor }));
  return (
    <>
      <PageHeading title="Import past gifts" />
      {/* An undo outdates whatever the form says. */}
      <ImportForm
        key={"items" in page ? page.items.filter(({ undoneAt }) => undoneAt).length : 0}
        {...scope}
      />
      {("problem" in page || page.items.length > 0) && (
        <Section title="Past imports" look="listing">
          <PagedRecords
            {...{ page, search }}
            empty=""
            columns={[
              [
                "File",
                ({ fileName, system }) => <WithNote note={system}>{fileName || "A file"}</WithNote>,
                "lead",
              ],
              [
                "Imported",
                ({ createdAt, createdBy }) => (
                  <WithNote note={`By ${createdBy}`}>{formatMoment(createdAt, org.timeZone)}</WithNote>
                ),
              ],
              ["Gifts", ({ gifts }) => gifts.toLocaleString("en-US"), "number"],
              ["Total", ({ totalCents }) => formatMoney(totalCents), "number figure"],
              [
                "",
                ({ id, gifts, undoneAt }) =>
                  undoneAt ? (
                    <span className="badge">Undone</span>
                  ) : (
                    <ActionButton
                      action={undoImportAction}
                      values={{ ...scope, id }}
                      label="Undo"
                      confirm={{
                        question: `Remove this import’s ${plural(gifts, "gift")}, with any corrections made to them, and the donors and funds that only it added? The file can be imported again.`,
                        yes: "Yes, undo it",
                      }}
                    />
                  ),
              ],
            ]}
          />
        </Section>
      )}
    </>
  );
}
