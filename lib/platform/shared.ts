const registry = globalThis as Record<symbol, unknown>;

/** One value for the whole process, however many times Next loads the module that asks for it. */
export function shared<T>(name: string, create: () => T): T {
  return (registry[Symbol.for(`almoner.${name}`)] ??= create()) as T;
}

/** Removes a shared value, and returns it if it was ever created. */
export function forgetShared<T>(name: string): T | undefined {
  const key = Symbol.for(`almoner.${name}`);
  const value = registry[key] as T | undefined;
  delete registry[key];
  return value;
}
