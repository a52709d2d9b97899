// The embedded database passes no environment on to PostgreSQL, which needs the clock's.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chownSync, mkdirSync } from "node:fs";
import path from "node:path";
import { databaseOwner } from "@/lib/platform/embedded/binaries";
import { freePort } from "@/lib/platform/free-port";
import { until } from "../../support/processes";

export async function startPostgres(dir: string, clock: object) {
  const data = path.join(dir, "postgres");
  mkdirSync(data);
  const owner = databaseOwner(data);
  if (owner) chownSync(data, owner.uid, owner.gid);
  const options = { ...owner, cwd: "/", stdio: "ignore", env: { PATH: process.env.PATH, ...clock } } as const;
  execFileSync("initdb", ["-D", data, "--username=almoner", "--encoding=UTF8", "--locale=C.UTF-8"], options);

  const port = String(await freePort());
  const settings = ["--listen_addresses=127.0.0.1", "--unix_socket_directories=", "--timezone=UTC"];
  const server = spawn("postgres", ["-D", data, "-p", port, ...settings], options);
  await until(() => execFileSync("pg_isready", ["-h", "127.0.0.1", "-p", port]), "PostgreSQL");
  return {
    url: `postgresql://almoner@127.0.0.1:${port}/postgres`,
    async stop() {
      server.kill("SIGINT");
      await once(server, "exit");
    },
  };
}
