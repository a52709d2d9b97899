import { setTimeout as sleep } from "node:timers/promises";
import pg from "pg";
import { freePort } from "../free-port";
import { log } from "../log";
import { clusterUrl, runningCluster, startCluster, stopCluster } from "./cluster";
import { lostSecrets, withDataDirLock } from "./data-dir";

const RECONNECT_MS = 1000;
const WRONG_PASSWORD = "28P01";

export interface EmbeddedDatabase {
  url: string;
  close(): Promise<void>;
}

/**
 * Starts the embedded database, or joins the process that has. Each user keeps one connection open as a sign of
 * life; the last to leave stops the database, and any of them starts it again if it dies.
 */
export async function openEmbeddedDatabase(dataDir: string, password: string): Promise<EmbeddedDatabase> {
  let port: number | undefined;
  let presence: pg.Client | undefined;
  let closing = false;
  let url = "";

  const join = (): Promise<void> =>
    withDataDirLock(dataDir, async () => {
      if (closing) return;
      while (runningCluster(dataDir)?.ready === false) await sleep(100);
      const running = runningCluster(dataDir);
      port = running?.port ?? port ?? (await freePort());
      if (!running) await startCluster(dataDir, password, port);
      url = clusterUrl(password, port);
      const client = new pg.Client({ connectionString: url, application_name: "almoner-presence" }).on(
        "error",
        () => undefined,
      );
      await client.connect().catch(async (error: NodeJS.ErrnoException) => {
        if (!running) await stopCluster(dataDir);
        throw error.code === WRONG_PASSWORD
          ? lostSecrets(dataDir, "has another password than the database's")
          : error;
      });
      presence = client.once("end", () => void rejoin());
    });

  async function rejoin(): Promise<void> {
    presence = undefined;
    while (!closing && !presence) {
      await sleep(RECONNECT_MS);
      if (!closing)
        await join().catch((err: unknown) => log().warn({ err }, "The embedded database is not back yet"));
    }
  }

  await join();
  return {
    url,
    async close() {
      closing = true;
      await withDataDirLock(dataDir, async () => {
        const others = await presence?.query(
          "SELECT FROM pg_stat_activity WHERE application_name = 'almoner-presence' AND pid <> pg_backend_pid()",
        );
        await presence?.end();
        if (!others?.rowCount) await stopCluster(dataDir);
      });
    },
  };
}
