import { existsSync } from "node:fs";
import path from "node:path";

export function findPgBouncer() {
  const folders = [...(process.env.PATH ?? "").split(path.delimiter), "/usr/sbin"];
  return folders.map((folder) => path.join(folder, "pgbouncer")).find(existsSync);
}
