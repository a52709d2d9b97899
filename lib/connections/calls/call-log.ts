import { correlationId } from "@/lib/platform/correlation";
import { json, query, sql } from "@/lib/platform/db";
import { log } from "@/lib/platform/log";
import { shared } from "@/lib/platform/shared";

/** Calls are written in batches, so that no gift waits for its log line. A crash loses at most this much. */
const FLUSH_MS = 1000;

interface LoggedCall {
  orgId: number;
  connectionId: string;
  operation: string;
  outcome: string;
  cause?: string;
  durationMs: number;
}

const buffer = shared("call-log", (): { calls: object[]; timer?: NodeJS.Timeout } => ({ calls: [] }));

/** Never a body, and never the gateway's own words. */
export function logCall(call: LoggedCall): void {
  buffer.calls.push({ ...call, correlationId: correlationId() ?? "", at: new Date() });
  buffer.timer ??= setTimeout(flushCallLog, FLUSH_MS).unref();
}

export async function flushCallLog(): Promise<void> {
  clearTimeout(buffer.timer);
  buffer.timer = undefined;
  const calls = buffer.calls.splice(0);
  if (calls.length === 0) return;
  await query(sql`
    INSERT INTO gateway_calls (org_id, connection_id, operation, outcome, cause, duration_ms, correlation_id, at)
    SELECT * FROM jsonb_to_recordset(${json(calls)})
      AS c("orgId" int, "connectionId" uuid, operation text, outcome text, cause text, "durationMs" int, "correlationId" text, at timestamptz)`).catch(
    (err: unknown) => log().warn({ err }, "Could not write the gateway call log"),
  );
}
