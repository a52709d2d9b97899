import { CircleCheck } from "lucide-react";
import path from "node:path";
import type { ReactNode } from "react";
import { viewer } from "@/app/_edge/session";
import { Facts, PageHeading, Section } from "@/components/dashboard/parts";
import { backupCautions, describeLatestBackup, latestProvedBackup } from "@/lib/hosting/backup-record";
import { formatBytes } from "@/lib/hosting/disk";
import type { Problem } from "@/lib/hosting/health/problem";
import { formatMoment } from "@/lib/input/days";
import { db, type Backup } from "@/lib/platform/db";
import { serverProblems } from "../../server-notices";

function Problems({ problems, runsServer }: { problems: Problem[]; runsServer: boolean }): ReactNode {
  if (problems.length === 0)
    return (
      <p className="with-icon muted">
        <CircleCheck size={20} />
        The server has no problems.
      </p>
    );
  return (
    <Section
      title="What to do"
      intro={
        <>
          Pass this on to whoever runs the server. The command <code>almoner doctor</code> there gives the
          details.
        </>
      }
    >
      {runsServer && problems.map(({ summary }) => <p key={summary}>{withCommands(summary)}</p>)}
    </Section>
  );
}

/** Summaries mark a command with backticks. */
function withCommands(text: string): ReactNode {
  return text.split("`").map((part, index) => (index % 2 === 1 ? <code key={index}>{part}</code> : part));
}

function BackupDetails({ backup, timeZone }: { backup: Backup; timeZone: string }): ReactNode {
  const folder = path.dirname(backup.file);
  return (
    <>
      <Facts
        of={{
          Made: formatMoment(backup.startedAt, timeZone),
          Size: formatBytes(Number(backup.bytes)),
          Folder: folder,
        }}
      />
      {backupCautions(backup).map(({ lead, advice }) => (
        <p key={lead} className="notice warn">
          <strong>{lead}</strong> {advice}
        </p>
      ))}
      <p>To copy the backups elsewhere, have another computer run this every day:</p>
      <p>
        <code>rsync -a SERVER:{folder}/ almoner-backups/</code>
      </p>
    </>
  );
}

export default async function ServerPage(): Promise<ReactNode> {
  const { org } = await viewer("owner");
  const [problems, backup, orgCount] = await Promise.all([
    serverProblems(org.id),
    latestProvedBackup(),
    db().organization.count({ take: 2 }),
  ]);
  // Where a host serves several organizations, its folders and its other customers are not theirs to see.
  const runsServer = orgCount === 1;
  const isStandby = problems.some(({ kind }) => kind === "standby");
  return (
    <>
      <PageHeading title="Server" />
      <Problems problems={problems} runsServer={runsServer} />
      <Section
        title="Backups"
        intro={isStandby ? "A standby makes no backups until it takes over." : describeLatestBackup(backup)}
      >
        {backup && runsServer && <BackupDetails backup={backup} timeZone={org.timeZone} />}
      </Section>
    </>
  );
}
