import type { ReactNode } from "react";
import { orProblem, readSearch, type SearchParams } from "@/app/_edge/page-props";
import { viewer } from "@/app/_edge/session";
import { PageHeading, Section } from "@/components/dashboard/parts";
import { PagedRecords } from "@/components/dashboard/records";
import { listAudit } from "@/lib/records/history/audit";
import { formatMoment } from "@/lib/input/days";

export default async function AuditLog(props: SearchParams): Promise<ReactNode> {
  const { org } = await viewer("owner");
  const search = await readSearch(props);
  return (
    <>
      <PageHeading title="Audit log" />
      <Section title="Who did what" look="listing">
        <PagedRecords
          page={await orProblem(() => listAudit(org.id, { cursor: search.cursor }))}
          search={search}
          empty="Changes to settings, refunds, cancellations and exports will be listed here."
          columns={[
            ["When", ({ createdAt }) => formatMoment(createdAt, org.timeZone), "plain nowrap"],
            ["Who", ({ actor }) => actor, "plain"],
            [
              "What",
              ({ action, detail }) => (
                <>
                  {action}
                  <small>{detail}</small>
                </>
              ),
              "lead",
            ],
          ]}
        />
      </Section>
    </>
  );
}
