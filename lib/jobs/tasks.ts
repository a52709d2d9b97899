import type { Task, TaskList } from "graphile-worker";
import { deliverWebhook } from "@/lib/api/webhooks/deliver-webhook";
import { queueWeeklySummaries } from "@/lib/auth/notices";
import { flagOpenBatches } from "@/lib/books/batches/batches";
import { checkGateway, pollAndCheck } from "@/lib/books/reconcile/check-gateway";
import { flagOverdueDebits } from "@/lib/books/reconcile/overdue-debits";
import { FINISHERS } from "@/lib/books/reconcile/reconcile";
import { foldTotals } from "@/lib/books/reports/overview";
import { flagChangedStatements } from "@/lib/books/statements/changed-statements";
import type { PaymentConnection } from "@/lib/connections/accounts/connection";
import { findMessageConnection } from "@/lib/connections/accounts/message-connections";
import { paymentOrg, type PaymentOrg } from "@/lib/connections/accounts/payment-org";
import { verifyMessageConnection } from "@/lib/connections/setup/verify-connection";
import { releaseTest } from "@/lib/giving/instruments/test-holds";
import { copyTermsOf } from "@/lib/giving/recurring/advance";
import { remindOfYearlyGifts, warnOfExpiringCards } from "@/lib/giving/recurring/remind-donors";
import { chargeSomeRenewals, queueDueRenewals } from "@/lib/giving/renewals/charge-due";
import { checkAndFlagBooks } from "@/lib/ledger/check-books";
import { deleteCopies } from "@/lib/messages/mail/deliver";
import { sendLetter } from "@/lib/messages/outbox/send-letter";
import { sendText } from "@/lib/messages/texts/send-text";
import { withCorrelation } from "@/lib/platform/correlation";
import type { ConnectionWork, Payloads } from "@/lib/platform/queue";
import { mailDigests } from "@/lib/records/attention/mail-digests";
import { refreshSpans } from "@/lib/records/donors/spans";
import { inLane } from "./lanes";
import { runScheduled, type Schedule } from "./scheduler";
import { deleteExpired, queueBookChecks, queueDuePolls, requeueUnfinished } from "./upkeep";

const finisher =
  (task: keyof typeof FINISHERS) =>
  async ({ orgId, id }: Payloads[typeof task]): Promise<unknown> =>
    FINISHERS[task](await paymentOrg(orgId), id);

const atConnections =
  (run: (org: PaymentOrg, connection: PaymentConnection) => Promise<unknown>) =>
  async ({ orgId, connectionId }: ConnectionWork): Promise<void> => {
    const org = await paymentOrg(orgId);
    for (const connection of org.connections)
      if ((connectionId ?? connection.id) === connection.id) await run(org, connection);
  };

export const QUEUED: {
  [Name in Exclude<keyof Payloads, "send-mail">]: (payload: Payloads[Name]) => Promise<unknown>;
} = {
  "resolve-gift": finisher("resolve-gift"),
  "resolve-refund": finisher("resolve-refund"),
  "advance-recurring": finisher("advance-recurring"),
  "resolve-checkout": finisher("resolve-checkout"),
  "handle-event": finisher("handle-event"),
  "resolve-hold": finisher("resolve-hold"),
  "follow-return": finisher("follow-return"),
  "release-test": async (job) => releaseTest(await paymentOrg(job.orgId), job),
  "copy-terms": async ({ orgId, id }) => copyTermsOf(await paymentOrg(orgId), id),
  "charge-renewals": atConnections(chargeSomeRenewals),
  "verify-gateway": async (job) => {
    const texting = await findMessageConnection(job.connectionId ?? "", job.orgId);
    return texting ? verifyMessageConnection(texting) : atConnections(checkGateway)(job);
  },
  "check-books": ({ orgId }) => checkAndFlagBooks(orgId),
  "send-text": ({ orgId, id }) => sendText(orgId, id),
  "sync-contracts": atConnections((org, connection) => pollAndCheck("sync-contracts", org, connection)),
  "compare-books": atConnections((org, connection) => pollAndCheck("compare-books", org, connection)),
  "deliver-webhook": ({ orgId, id }) => deliverWebhook(orgId, id),
  "delete-copies": ({ keys }) => deleteCopies(keys),
};

export const SCHEDULED: Record<string, Schedule & { run: () => Promise<void> }> = {
  "requeue-unfinished": { everyMinutes: 1, run: () => requeueUnfinished() },
  "fold-totals": { everyMinutes: 1, run: foldTotals },
  "refresh-spans": { everyMinutes: 1, run: refreshSpans },
  "queue-due-polls": { everyMinutes: 15, run: queueDuePolls },
  "queue-due-renewals": { everyMinutes: 1, run: queueDueRenewals },
  "delete-expired": { everyMinutes: 10, run: deleteExpired },
  "warn-of-expiring-cards": { everyMinutes: 60, atMinute: 7, run: () => warnOfExpiringCards() },
  "remind-of-yearly-gifts": { everyMinutes: 60, atMinute: 9, run: remindOfYearlyGifts },
  "queue-weekly-summaries": { everyMinutes: 60, atMinute: 11, run: queueWeeklySummaries },
  "flag-open-batches": { everyMinutes: 60, atMinute: 13, run: flagOpenBatches },
  "flag-overdue-debits": { everyMinutes: 60, atMinute: 15, run: () => flagOverdueDebits() },
  "flag-changed-statements": {
    everyMinutes: 24 * 60,
    atMinute: 9 * 60 + 17,
    run: () => flagChangedStatements(),
  },
  "queue-book-checks": { everyMinutes: 24 * 60, atMinute: 8 * 60 + 19, run: queueBookChecks },
  "mail-digests": { everyMinutes: 1, run: mailDigests },
};

/** Payloads are trusted: only `queue` writes them. */
function task(run: (payload: never) => Promise<unknown>): Task {
  return async (payload) => void (await withCorrelation(() => run(payload as never)));
}

export const TASKS: TaskList = Object.fromEntries([
  ...Object.entries(QUEUED).map(([name, run]) => [name, inLane(task(run))]),
  ...Object.entries(SCHEDULED).map(([name, { run }]) => [name, task(() => runScheduled(name, run))]),
]);

export const MAIL_TASKS: TaskList = {
  "send-mail": task(({ key, letter }: Payloads["send-mail"]) => sendLetter(key, letter)),
};
