import type { Mode } from "@/lib/platform/db";

/** So that nobody takes news of a test gift for the real thing. */
export function markIfTest(mode: Mode | undefined, text: string): string {
  return mode === "sandbox" ? `[Test] ${text}` : text;
}
