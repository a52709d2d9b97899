export function append<T>(lists: Map<string, T[]>, key: string, item: T) {
  if (!lists.has(key)) lists.set(key, []);
  lists.get(key).push(item);
}

export function groupBy<T>(items: T[], keyOf: (item: T) => string): Map<string, T[]> {
  const groups = new Map();
  for (const item of items) append(groups, keyOf(item), item);
  return groups;
}
