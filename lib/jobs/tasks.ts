import type { Task, TaskList } from "graphile-worker";
import { mailDigests } from "@/lib/records/attention/mail-digests";
import { sendLetter } from "@/lib/messages/outbox/send-letter";
import { paymentOrg } from "@/lib/records/orgs/find-org";
import { withCorrelation } from "@/lib/platform/correlation";
import type { Payloads } from "@/lib/platform/queue";
import { checkGateway } from "@/lib/books/reconcile/check-gateway";
import { poll } from "@/lib/books/reconcile/poll";
import { FINISHERS } from "@/lib/books/reconcile/reconcile";
import { remindOfYearlyGifts, warnOfExpiringCards } from "@/lib/giving/recurring/remind-donors";
import { foldTotals } from "@/lib/books/reports/overview";
import { deliverWebhook } from "@/lib/api/webhooks/deliver-webhook";
import { inLane } from "./lanes";
import { deleteExpired, queueDuePolls, requeueUnfinished } from "./upkeep";

const finisher =
  (task: keyof typeof FINISHERS) =>
  async ({ orgId, id }: Payloads[typeof task]): Promise<unknown> =>
    FINISHERS[task](await paymentOrg(orgId), id);

export const QUEUED: {
  [Name in Exclude<keyof Payloads, "send-mail">]: (payload: Payloads[Name]) => Promise<unknown>;
} = {
  "resolve-gift": finisher("resolve-gift"),
  "resolve-refund": finisher("resolve-refund"),
  "advance-recurring": finisher("advance-recurring"),
  "verify-gateway": ({ orgId }) => checkGateway(orgId),
  "sync-contracts": async ({ orgId }) => poll("sync-contracts", await paymentOrg(orgId), 0),
  "compare-books": async ({ orgId }) => poll("compare-books", await paymentOrg(orgId), 0),
  "deliver-webhook": ({ orgId, id }) => deliverWebhook(orgId, id),
};

export const SCHEDULED: Record<string, [cron: string, run: () => Promise<void>]> = {
  "requeue-unfinished": ["* * * * *", () => requeueUnfinished()],
  "fold-totals": ["* * * * *", foldTotals],
  "queue-due-polls": ["*/15 * * * *", queueDuePolls],
  "delete-expired": ["*/10 * * * *", deleteExpired],
  "warn-of-expiring-cards": ["7 * * * *", () => warnOfExpiringCards()],
  "remind-of-yearly-gifts": ["9 * * * *", remindOfYearlyGifts],
  "mail-digests": ["* * * * *", mailDigests],
};

/** Payloads are trusted: only `queue` writes them. */
function task(run: (payload: never) => Promise<unknown>): Task {
  return async (payload) => void (await withCorrelation(() => run(payload as never)));
}

export const TASKS: TaskList = Object.fromEntries([
  ...Object.entries(QUEUED).map(([name, run]) => [name, inLane(task(run))]),
  ...Object.entries(SCHEDULED).map(([name, [, run]]) => [name, task(run)]),
]);

export const MAIL_TASKS: TaskList = {
  "send-mail": task(({ key, letter }: Payloads["send-mail"]) => sendLetter(key, letter)),
};

export const CRONTAB = Object.entries(SCHEDULED)
  .map(([name, [cron]]) => `${cron} ${name} ?max=1`)
  .join("\n");
