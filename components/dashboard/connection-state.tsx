import type { ReactNode } from "react";
import { StatusBadge } from "@/components/ui/status-badge";
import { connectionStatus, hasCredentials } from "@/lib/connections/accounts/connection";
import type { Connection } from "@/lib/platform/db";

export function ConnectionState({ connection }: { connection: Connection }): ReactNode {
  return (
    <>
      <StatusBadge status={connectionStatus(connection)} />{" "}
      {hasCredentials(connection)
        ? connection.message
        : "Its credentials are missing, so its gifts can’t be followed, refunded or cancelled."}
    </>
  );
}
