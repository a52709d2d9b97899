// Prepares to run PostgreSQL's programs on a data directory, as the account that owns its database.
import { spawnSync, type SpawnOptions } from "node:child_process";
import {
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import path from "node:path";
import { databaseOwner, MAJOR, usableBinaries } from "./binaries";

export const clusterFolder = (dataDir: string): string => path.join(dataDir, "postgres");
export const clusterLog = (dataDir: string): string => path.join(dataDir, "postgres.log");
const copyNote = (dataDir: string): string => path.join(dataDir, "postgres-binaries");

export function hasCluster(dataDir: string): boolean {
  return existsSync(path.join(clusterFolder(dataDir), "data"));
}

export function removeCopy(dataDir: string): void {
  const copy = existsSync(copyNote(dataDir)) ? readFileSync(copyNote(dataDir), "utf8") : "";
  if (path.basename(copy).startsWith("almoner-postgres-")) rmSync(copy, { recursive: true, force: true });
  rmSync(copyNote(dataDir), { force: true });
}

/** PostgreSQL opens only the data of its own major version, and says so only in its log. */
function assertSameMajor(dataDir: string): void {
  const file = path.join(clusterFolder(dataDir), "data", "PG_VERSION");
  const stored = existsSync(file) && readFileSync(file, "utf8").trim();
  if (!stored || stored === String(MAJOR)) return;
  throw new Error(
    `The data in ${dataDir} is PostgreSQL ${stored}'s, and this release has PostgreSQL ${MAJOR}. Nothing was changed. ` +
      "Run `almoner backup` with the release that made it, and `almoner restore` with this one, into a new data folder.",
  );
}

export interface Programs {
  path(name: "postgres" | "initdb"): string;
  /** The cluster's folder, as the programs must be told it. */
  seenAs: string;
  /** Their output goes to the cluster's log. */
  options(input?: "pipe"): SpawnOptions;
  /** Hands a file to the account that they run as. */
  own(file: string): void;
}

/** The cluster must not be running. */
export async function withPrograms(
  dataDir: string,
  work: (programs: Programs) => Promise<void> | void,
): Promise<void> {
  assertSameMajor(dataDir);
  const folder = clusterFolder(dataDir);
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  const owner = databaseOwner(folder);
  const own = (file: string): void => {
    if (owner && statSync(file).uid !== owner.uid)
      spawnSync("chown", ["-R", `${owner.uid}:${owner.gid}`, file]);
  };
  own(folder);
  removeCopy(dataDir);
  const binaries = usableBinaries(owner);
  if (binaries.copy) writeFileSync(copyNote(dataDir), binaries.copy);
  // Its process is known to be gone, which PostgreSQL can't always tell by itself.
  rmSync(path.join(folder, "data", "postmaster.pid"), { force: true });

  const [log, handle] = [openSync(clusterLog(dataDir), "a", 0o600), openSync(folder, "r")];
  // A private parent folder hides the data from its owner. An open handle leads there with no permission loosened.
  const isReachable = !owner || spawnSync("test", ["-w", folder], { ...owner, cwd: "/" }).status === 0;
  try {
    await work({
      path: (name) => path.join(binaries.folder, name),
      seenAs: isReachable ? folder : "/proc/self/fd/3",
      options: (input) => ({
        ...owner,
        cwd: "/",
        env: { LC_ALL: "C", PATH: process.env.PATH, NODE_ENV: "production" },
        stdio: [input ?? "ignore", log, log, handle],
      }),
      own,
    });
  } finally {
    [log, handle].forEach((descriptor) => closeSync(descriptor));
  }
}
