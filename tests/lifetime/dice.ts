import { createHash } from "node:crypto";

/** Repeatable chance. Each `name` has a stream of its own. */
export function newDice(seed: number, name: string) {
  let count = 0;
  const next = () => createHash("md5").update(`${seed} ${name} ${count++}`).digest().readUInt32BE() / 2 ** 32;
  const between = (low: number, high: number) => low + Math.floor(next() * (high - low + 1));
  return {
    between,
    chance: (probability: number) => next() < probability,
    pick: <T>(items: T[]): T | undefined => items[between(0, items.length - 1)],
    shuffle: <T>(items: T[]): T[] =>
      items
        .map((item) => ({ item, place: next() }))
        .sort((a, b) => a.place - b.place)
        .map(({ item }) => item),
    /** How often something happens that happens `mean` times on average. */
    times: (mean: number) => Math.floor(mean) + Number(next() < mean % 1),
    weighted<Name extends string>(weights: Record<Name, number>): Name {
      const entries = Object.entries(weights) as [Name, number][];
      let left = next() * entries.reduce((sum, [, weight]) => sum + weight, 0);
      return entries.find(([, weight]) => (left -= weight) < 0)[0];
    },
  };
}
