import { shared } from "./shared";

const lines = shared("lines", () => new Map<string, Promise<unknown>>());

/**
 * Runs this process's callers with the same key one after another. It only spares the database a crowd of
 * pollers: whatever must hold across processes is enforced there.
 */
export function inLine<T>(key: string, work: () => Promise<T>): Promise<T> {
  const turn = lines.get(key)?.then(work) ?? work();
  const end = turn
    .catch(() => undefined)
    .then(() => {
      if (lines.get(key) === end) lines.delete(key);
    });
  lines.set(key, end);
  return turn;
}
