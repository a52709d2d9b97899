import type { ReactNode } from "react";
import type { Params } from "@/app/_edge/page-props";
import { orNotFound, viewer } from "@/app/_edge/session";
import { BatchGrid } from "@/components/dashboard/batch-grid";
import { PageHeading } from "@/components/dashboard/parts";
import { PrintButton } from "@/components/dashboard/print-button";
import { ActionButton } from "@/components/ui/action-button";
import { ActionForm } from "@/components/ui/action-form";
import { may } from "@/lib/auth/members";
import { batchById } from "@/lib/books/batches/batches";
import { listLines } from "@/lib/books/batches/lines";
import { formatDay } from "@/lib/input/days";
import { listFunds } from "@/lib/records/funds/funds";
import {
  changeBatchAction,
  commitBatchAction,
  discardBatchAction,
  removeLineAction,
  saveLineAction,
} from "../actions";
import { BatchFields } from "../batch-fields";
import { Slip } from "./slip";

export default async function BatchPage({ params }: Params<"id">): Promise<ReactNode> {
  const member = await viewer("counter");
  const batch = await orNotFound(batchById(member, (await params).id));
  const title = `${batch.name}, ${formatDay(batch.day, "short")}`;
  if (batch.committedAt)
    return (
      <>
        <PageHeading title={title}>
          {may(member, "viewer") && (
            <a className="button quiet" href={`/dashboard/deposits/${batch.id}`}>
              See its gifts
            </a>
          )}
          <PrintButton label="Print the slip" />
        </PageHeading>
        <Slip org={member.org} batch={batch} />
      </>
    );

  const [funds, lines] = await Promise.all([listFunds(member.orgId), listLines(batch.id)]);
  const used = new Set(lines.flatMap(({ parts }) => parts.map(({ fundId }) => fundId)));
  const values = { ...member.scope, id: batch.id };
  return (
    <>
      <PageHeading title={title} />
      <BatchGrid
        scope={values}
        expectedCents={batch.expectedCents}
        funds={funds.filter(({ id, active }) => active || used.has(id)).map(({ id, name }) => [id, name])}
        saved={lines}
        saveAction={saveLineAction}
        removeAction={removeLineAction}
        commitAction={commitBatchAction}
      />
      <div className="card form-width">
        <div className="folds">
          <details>
            <summary>Change the expected total, or discard the batch</summary>
            <div className="stack">
              <ActionForm action={changeBatchAction} values={values} submit="Save batch">
                <BatchFields {...batch} />
              </ActionForm>
              <div>
                <ActionButton
                  action={discardBatchAction}
                  values={values}
                  label="Discard the batch"
                  confirm={{
                    question: "Discard this batch and all its lines? No gift is recorded.",
                    yes: "Yes, discard it",
                  }}
                />
              </div>
            </div>
          </details>
        </div>
      </div>
    </>
  );
}
