import { errorText } from "@/lib/platform/error-text";
import { log } from "@/lib/platform/log";
import { shared } from "@/lib/platform/shared";
import { installationState } from "@/lib/platform/standby";
import { checkBackups } from "./check-backups";
import { checkClock } from "./check-clock";
import { checkDisk, checkNothingLost, checkSchema, checkWrites, databaseProblem } from "./check-database";
import { checkKeys } from "./check-keys";
import { checkWorker } from "./check-worker";
import { PROBLEM_KINDS, type Problem } from "./problem";

const PATIENCE_MS = 10_000;
/** Anybody may ask for the status, so a crowd that does shares one check. */
const REUSE_MS = 2000;

const STANDBY: Problem = {
  kind: "standby",
  summary:
    "This installation is a standby: it charges nobody and sends nothing. Once the other has stopped for good, `almoner take-over` puts it to use. If its restore was cut off, run that again first.",
  notice: "This is a standby copy. It takes no gifts and sends nothing, and nothing can be changed here.",
};

async function checksFor(): Promise<(() => Promise<Problem[]>)[]> {
  switch (await installationState()) {
    case "empty":
      return [checkWrites, checkNothingLost, checkWorker, checkClock];
    case "standby":
      return [checkWrites, async () => [STANDBY], checkKeys, checkClock];
    case "active":
      return [checkWrites, checkWorker, checkKeys, checkClock, checkBackups];
  }
}

async function checkDatabaseAndRecords(): Promise<Problem[]> {
  const problems: Problem[] = [];
  try {
    const mismatch = await checkSchema();
    if (mismatch.length > 0) return mismatch;
    for (const check of await checksFor()) problems.push(...(await check()));
  } catch (err) {
    log().warn({ err }, "Could not check the installation");
    if (!problems.some(({ kind }) => kind === "database"))
      problems.push(databaseProblem(`The database can't be used: ${errorText(err)}.`));
  }
  return problems;
}

/** All that is wrong with the installation now, the gravest first. It needs no worker, and never fails or hangs. */
export async function checkHealth(): Promise<Problem[]> {
  let timer: NodeJS.Timeout | undefined;
  const noAnswer = new Promise<Problem[]>((resolve) => {
    const problem = databaseProblem(`The database did not answer within ${PATIENCE_MS / 1000} seconds.`);
    timer = setTimeout(resolve, PATIENCE_MS, [problem]);
  });
  const found = await Promise.all([
    Promise.race([checkDatabaseAndRecords(), noAnswer]),
    Promise.race([checkDisk().catch(() => []), noAnswer.then(() => [])]),
  ]);
  clearTimeout(timer);
  return found.flat().sort((a, b) => PROBLEM_KINDS.indexOf(a.kind) - PROBLEM_KINDS.indexOf(b.kind));
}

const latest = shared<{ check?: Promise<Problem[]>; freshUntil: number }>("health", () => ({
  freshUntil: 0,
}));

/** `checkHealth`, at most two seconds old. */
export function currentProblems(): Promise<Problem[]> {
  if (latest.check && performance.now() < latest.freshUntil) return latest.check;
  latest.freshUntil = Infinity;
  latest.check = checkHealth().finally(() => (latest.freshUntil = performance.now() + REUSE_MS));
  return latest.check;
}
