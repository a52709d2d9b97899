import { backupCautions, describeLatestBackup, latestProvedBackup } from "@/lib/hosting/backup-record";
import { checkDisk } from "@/lib/hosting/health/check-database";
import { checkHealth } from "@/lib/hosting/health/check-health";
import { plural } from "@/lib/input/text";
import { hasCluster } from "@/lib/platform/embedded/programs";
import { env } from "@/lib/platform/env";
import { demoDataDir, enterDemo } from "./demo-settings";
import { hasInstallation, noInstallationMessage, withInstallation } from "./installation";
import { print, type JsonOption } from "./output";

interface Finding {
  kind: string;
  summary: string;
}

interface Examination {
  problems: Finding[];
  /** What a person should know, although nothing is broken. */
  notes: string[];
}

async function backupNotes(): Promise<string[]> {
  const backup = await latestProvedBackup();
  if (!backup) return [describeLatestBackup(backup)];
  const cautions = backupCautions(backup).map(({ lead, advice }) => `${lead} ${advice}`);
  return [`${describeLatestBackup(backup)} It is ${backup.file}.`, ...cautions];
}

async function examineOpenInstallation(): Promise<Examination> {
  const problems = await checkHealth();
  const hasOwnBackups = !problems.some(({ kind }) => kind === "database" || kind === "standby");
  return { problems, notes: hasOwnBackups ? await backupNotes() : [] };
}

/** It creates nothing and migrates nothing. */
async function examine(): Promise<Examination> {
  if (hasInstallation()) return withInstallation(examineOpenInstallation, false);
  if (hasCluster(demoDataDir())) {
    enterDemo();
    const { problems, notes } = await examine();
    return { problems, notes: [`This is the demo, in ${env().ALMONER_DATA_DIR}.`, ...notes] };
  }
  const summary = noInstallationMessage();
  const worker = { kind: "worker", summary: "No worker has ever run here. `almoner start` runs one." };
  return { problems: [{ kind: "database", summary }, worker], notes: [] };
}

/** Each such error begins with, or names, the setting or the file that is at fault. */
function kindOfFailure(message: string): string {
  if (/ENCRYPTION_KEYS|secrets\.json/.test(message)) return "keys";
  return /^[A-Z_]+ (must|is required)/.test(message) ? "settings" : "database";
}

async function examineUnopened({ message }: Error): Promise<Examination> {
  const disk = await checkDisk().catch(() => []);
  return { problems: [{ kind: kindOfFailure(message), summary: message }, ...disk], notes: [] };
}

export async function doctor(options: JsonOption): Promise<void> {
  const examination = await examine().catch(examineUnopened);
  const problems = examination.problems.map(({ kind, summary }) => ({ kind, summary }));
  const ok = problems.length === 0;
  const verdict = ok ? "All is well." : `Almoner has ${plural(problems.length, "problem")}.`;
  const paragraphs = [
    verdict,
    ...problems.map(({ kind, summary }) => `${kind}: ${summary}`),
    ...examination.notes,
  ];
  print(options, { ok, problems }, paragraphs.join("\n\n"));
  if (!ok) process.exitCode = 1;
}
