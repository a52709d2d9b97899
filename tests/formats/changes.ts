// How a stored format's rows may differ once they are opened. Every other difference is a fault.
import { expect } from "vitest";

interface Change {
  /** Where the rows are now. */
  table?: string;
  /** Which of them are still there. */
  kept?: (row) => boolean;
  /** What each must look like now. */
  reshape?: (row) => object;
  /** Which of the table's rows are new. */
  isNew?: (row) => boolean;
  /** The table is not compared. */
  ignored?: boolean;
}

function kindOfLine({ is_reversal, transaction_id, disputed_transaction_id }) {
  if (!is_reversal) return "sale";
  if (transaction_id === null) return "return";
  return disputed_transaction_id === null ? "refund" : "dispute";
}

/** The shares of a refund or of a line are now postings, and the upgrade lists the figures that it corrects. */
const FOR_THE_LEDGER: Record<string, Change> = {
  refunds: { reshape: ({ allocations: _, ...row }) => row },
  deposit_lines: {
    reshape: ({ allocations: _, is_reversal, disputed_transaction_id, ...row }) => ({
      ...row,
      kind: kindOfLine({ ...row, is_reversal, disputed_transaction_id }),
      original_transaction_id: disputed_transaction_id,
    }),
  },
  giving_totals: { ignored: true },
  stale_spans: { ignored: true },
};

/** By format, what the migrations since have done to its tables. */
export const MOVED: Record<string, Record<string, Change>> = {
  1: {
    ...FOR_THE_LEDGER,
    gateway_statuses: { table: "connections", reshape: (row) => ({ ...row, is_main: true }) },
    sent_mail: { table: "messages", reshape: (row) => ({ ...row, status: "sent" }) },
    recurring_gifts: {
      reshape: ({ create_sent, ...row }) => ({
        ...row,
        creation: row.subscription_id ? "made" : create_sent ? "in_doubt" : "not_sent",
        cancel_asked: row.status.startsWith("cancel"),
      }),
    },
  },
  2: FOR_THE_LEDGER,
};

/** Short-lived, or rebuilt from the gifts. */
const LEFT_OUT = [
  "_prisma_migrations",
  "giving_totals",
  "donor_spans",
  "stale_spans",
  "leases",
  "throttles",
  "risk_counters",
  "card_tokens",
  "sessions",
];
const ENDED = ["cancelled", "failed"];
const aTime = expect.any(String);

const sealedAnew = (row, column: string) => (row[column] ? { ...row, [column]: expect.anything() } : row);

/** What a restore does on purpose: it leaves out what is short-lived, seals secrets anew, and sends nothing stale. */
export const AFTER_A_RESTORE: Record<string, Change> = {
  ...Object.fromEntries(LEFT_OUT.map((name) => [name, { ignored: true }])),
  organizations: { reshape: (row) => sealedAnew(row, "payment_gateway_config") },
  users: { reshape: (row) => sealedAnew(row, "totp_secret") },
  webhook_endpoints: { reshape: (row) => sealedAnew(row, "secret") },
  connections: { reshape: (row) => ({ ...sealedAnew(row, "config"), restored_at: aTime }) },
  recurring_changes: { kept: (row) => row.change.kind === "pause" },
  recurring_gifts: {
    reshape: (row) => ({
      ...row,
      ...(row.status === "pending" && { creation: "look_only" }),
      ...(row.own_schedule && !ENDED.includes(row.status) && { restored_at: aTime, wait_until: null }),
    }),
  },
  donations: {
    reshape: (row) =>
      row.follow_up_on > row.returned_on && !row.remedy ? { ...row, follow_up_on: null } : row,
  },
  messages: {
    reshape: (row) =>
      row.channel !== "email" && row.status === "queued"
        ? { ...row, status: "failed", in_doubt_since: aTime, reason: expect.stringContaining("restored") }
        : row,
  },
  attention_items: { isNew: (row) => row.kind.endsWith("_restored") },
};

/** An item of one of the API's lists. */
export const shownAfterARestore = (item) =>
  item.pendingChange && item.pendingChange !== "pause" ? { ...item, pendingChange: null } : item;
