import type { ReactNode } from "react";
import { may, type Member } from "@/lib/auth/members";
import { latestProvedBackup } from "@/lib/hosting/backup-record";
import { currentProblems } from "@/lib/hosting/health/check-health";
import { problemsOf, type Problem } from "@/lib/hosting/health/problem";
import { formatAgo } from "@/lib/input/days";

const SERVER_PAGE = "/dashboard/settings/server";

export async function serverProblems(orgId: number): Promise<Problem[]> {
  return problemsOf(orgId, await currentProblems());
}

/** On every page, since whoever looks first may be the only one who does. */
export async function ServerNotices({ member }: { member: Member }): Promise<ReactNode> {
  const problems = await serverProblems(member.orgId);
  const notices = new Map(problems.map(({ notice, kind }) => [notice, kind]));
  return [...notices].map(([notice, kind]) => (
    <p key={notice} className={`notice small ${kind === "standby" ? "warn" : "bad"}`}>
      <strong>{notice}</strong>{" "}
      {may(member, "owner") ? <a href={SERVER_PAGE}>What to do</a> : "Please tell whoever runs the server."}
    </p>
  ));
}

export async function BackupAge({ member }: { member: Member }): Promise<ReactNode> {
  const backup = await latestProvedBackup();
  if (!backup) return null;
  return (
    <p className="muted small">
      Last backed up {formatAgo(backup.startedAt)}
      {backup.onDataDisk && ", on the same disk as the data"}.{" "}
      {may(member, "owner") && <a href={SERVER_PAGE}>About backups</a>}
    </p>
  );
}
