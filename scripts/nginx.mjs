import { existsSync } from "node:fs";
import path from "node:path";

export function findNginx() {
  const folders = [...(process.env.PATH ?? "").split(path.delimiter), "/usr/sbin"];
  return folders.map((folder) => path.join(folder, "nginx")).find(existsSync);
}
