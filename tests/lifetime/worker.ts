// Works the real queue with the real tasks, one job at a time and in order, so that a seed always plays the same.
import { QUEUED, SCHEDULED } from "@/lib/jobs/tasks";
import { sendLetter } from "@/lib/messages/outbox/send-letter";
import { db, pool } from "@/lib/platform/db";
import { DAY, MINUTE, moveTo, pass, SECOND } from "./clock";

const TASKS = { ...QUEUED, "send-mail": ({ key, letter }) => sendLetter(key, letter) };

const TAKE = `
  DELETE FROM graphile_worker._private_jobs AS job USING graphile_worker._private_tasks AS task
  WHERE task.id = job.task_id
    AND job.id = (SELECT id FROM graphile_worker._private_jobs WHERE run_at <= $1 ORDER BY run_at, id LIMIT 1)
  RETURNING identifier AS name, payload, run_at AS "runAt"`;

/** Runs each job that falls due in the next `ms`, at its time. A job that throws ends the simulation. */
export async function workFor(ms: number) {
  const until = new Date(Date.now() + ms);
  for (;;) {
    const [job] = (await pool().query(TAKE, [until])).rows;
    if (!job) return;
    await moveTo(Math.max(job.runAt.getTime(), Date.now() + SECOND));
    await TASKS[job.name](job.payload);
  }
}

/** These read the whole history, so running them daily would make a long life's time grow with its square. */
const EVERY_TENTH_DAY = ["queue-book-checks", "flag-changed-statements"];

function dailyTasks(): string[] {
  const isTenthDay = Math.floor(Date.now() / DAY) % 10 === 0;
  return Object.keys(SCHEDULED).filter((name) => isTenthDay || !EVERY_TENTH_DAY.includes(name));
}

const scheduled = (name: string) => SCHEDULED[name].run();

/** What the worker does in the hour after it wakes. Once a day, that takes in the scheduled tasks. */
export async function shift(isDaily: boolean) {
  for (const name of isDaily ? dailyTasks() : ["queue-due-polls"]) await scheduled(name);
  await workFor(20 * MINUTE);
  // A poll that fails is tried each quarter of an hour. After the third try, more would show nothing new.
  const retrying = { OR: [{ syncFailures: { in: [1, 2] } }, { compareFailures: { in: [1, 2] } }] };
  for (let round = 0; round < 2 && (await db().connection.count({ where: retrying })); round++) {
    await pass(15 * MINUTE);
    await scheduled("queue-due-polls");
    await workFor(MINUTE);
  }
  await scheduled("mail-digests");
  await workFor(MINUTE);
}
