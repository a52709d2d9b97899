import { db, type Alert } from "@/lib/platform/db";
import { withLease } from "@/lib/platform/lease";
import { log } from "@/lib/platform/log";
import { listRecipients, mailProblems, type Recipient } from "./mail-problems";
import { PROBLEM_KINDS, type Problem } from "./problem";
import { isMailDue, noSpells, storeSpells, updateSpells } from "./spells";

/** Gives a function to call with each check's problems. It logs them as they come and go, and mails those that last. */
export function createWatchdog(): (problems: Problem[]) => Promise<void> {
  const spells = noSpells();
  /** Remembered, for when the database can no longer be asked. */
  let recipients: Recipient[] = [];
  let alert = { key: "", told: new Set<string>() };
  let logged = "";

  function logChange(problems: Problem[]): void {
    const kinds = problems.map(({ kind }) => kind).join();
    if (kinds === logged) return;
    logged = kinds;
    for (const { kind, summary } of problems) log().error({ problem: kind }, summary);
    if (problems.length === 0) log().info("The installation has no problems now");
  }

  async function mailIfDue(problems: Problem[], stored: Alert[]): Promise<void> {
    const present = problems.map(({ kind }) => kind);
    updateSpells(spells, present, stored);
    const due = PROBLEM_KINDS.filter((kind) => isMailDue(spells[kind]));
    if (due.length === 0 || present.includes("standby")) return;
    const key = `alert ${JSON.stringify(due.map((kind) => [kind, spells[kind]]))}`;
    if (alert.key !== key) alert = { key, told: new Set() };
    const news = problems.filter(({ kind }) => due.includes(kind));
    if (await mailProblems(key, news, recipients, alert.told))
      for (const kind of due) spells[kind].mailedAt = new Date();
  }

  /** One process at a time, so that they send one alert between them. */
  async function mailTogether(problems: Problem[]): Promise<void> {
    recipients = await listRecipients();
    const isQuiet =
      problems.length === 0 && (await db().alert.count({ where: { since: { not: null } } })) === 0;
    if (isQuiet) return updateSpells(spells, [], []);
    const work = async (): Promise<void> => {
      const stored = await db().alert.findMany();
      await mailIfDue(problems, stored);
      await storeSpells(spells, stored);
    };
    await withLease("alerts", work, 0);
  }

  return async (problems) => {
    logChange(problems);
    const hasDatabase = !problems.some(({ kind }) => kind === "database");
    if (hasDatabase) return mailTogether(problems).catch(() => mailIfDue(problems, []));
    // It may still be readable, and a process that has just started knows nobody yet.
    if (recipients.length === 0) recipients = await listRecipients().catch(() => []);
    await mailIfDue(problems, []);
  };
}
