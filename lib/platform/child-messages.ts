import type { Refusal } from "./refusal";

/** The one message that a child process is sent. */
export interface ToChild<Input> {
  input: Input;
  memoryMb: number;
}

/** Any number of `progress`, and then one of the others. */
export type FromChild<Output> =
  | { kind: "progress"; share: number }
  | { kind: "result"; output: Output }
  | { kind: "refusal"; status: Refusal["status"]; message: string }
  | { kind: "out of memory" }
  | { kind: "failure"; error: Error };
