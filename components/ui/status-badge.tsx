import type { ReactNode } from "react";
import { capitalized } from "@/lib/input/text";

const LOOKS: Record<string, [label: string, tone: string]> = {
  succeeded: ["Succeeded", "good"],
  confirming: ["Confirming", "warn"],
  declined: ["Declined", "bad"],
  failed: ["Failed", "bad"],
  returned: ["Returned", "bad"],
  processing: ["Processing", "warn"],
  held: ["Held", "warn"],
  disputed: ["Disputed", "bad"],
  open: ["Open", "warn"],
  committed: ["Committed", "good"],
  active: ["Active", "good"],
  pending: ["Pending", "warn"],
  pending_verify: ["Pending", "warn"],
  failing: ["Failing", "bad"],
  suspended: ["Suspended", "bad"],
  cancelling: ["Cancelling", "warn"],
  error: ["Error", "bad"],
  delivered: ["Delivered", "good"],
  sent: ["Sent", "good"],
  queued: ["Queued", "warn"],
  passed: ["Passed", "good"],
  not_run: ["Not run", "warn"],
  incomplete: ["Incomplete", "warn"],
  sandbox: ["Sandbox", "warn"],
};

export function StatusBadge({ status }: { status: string }): ReactNode {
  const [label, tone] = LOOKS[status] ?? [capitalized(status), ""];
  return <span className={`badge ${tone}`}>{label}</span>;
}
