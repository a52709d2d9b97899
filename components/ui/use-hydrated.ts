import { useSyncExternalStore } from "react";

const never = (): (() => void) => () => undefined;

/** False until scripts run. Until then a form's button is disabled, so the browser can't submit it by itself. */
export function useHydrated(): boolean {
  return useSyncExternalStore(
    never,
    () => true,
    () => false,
  );
}
