import { PROVIDERS } from "./registry";

export function checkProviderSettings(): void {
  for (const provider of PROVIDERS.values()) provider.checkSettings();
}

/** The longest that any provider is given to answer one request. */
export function callTimeoutMs(): number {
  return Math.max(...[...PROVIDERS.values()].map((provider) => provider.timeoutMs()));
}
