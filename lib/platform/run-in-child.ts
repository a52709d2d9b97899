// Reads somebody's file in a process of its own, so that no file can block or exhaust the one that takes gifts.
import { spawn } from "node:child_process";
import { bulkhead } from "cockatiel";
import type { FromChild, ToChild } from "./child-messages";
import { packageFile } from "./package-root";
import { Refusal } from "./refusal";
import { shared } from "./shared";

export interface ChildTask {
  /** One of the entry points in scripts/build.mjs, which calls `answerParent`. */
  program: string;
  /** How many may run in this process's name at once. The others wait. */
  atOnce: number;
  memoryMb: number;
  minutes: number;
  /** What to do about a file that needs more than those. */
  advice: string;
}

interface Options {
  onProgress?: (share: number) => void;
  /** Ends the child. */
  signal?: AbortSignal;
}

function run<Input, Output>(task: ChildTask, input: Input, { onProgress, signal }: Options): Promise<Output> {
  const { program, memoryMb, minutes, advice } = task;
  const outOfMemory = new Refusal(
    413,
    `The file needs too much memory to read: at most ${memoryMb} MB. ${advice}`,
  );
  const outOfTime = new Refusal(413, `The file takes too long to read: at most ${minutes} min. ${advice}`);
  const stopped = new Refusal(
    503,
    `Reading the file was stopped, perhaps because the server ran out of memory. Check whether it took effect. ${advice}`,
  );
  if (signal?.aborted) return Promise.reject(stopped);

  return new Promise((resolve, reject) => {
    const child = spawn(
      process.execPath,
      [`--max-old-space-size=${memoryMb}`, packageFile("dist", "cli", `${program}.js`)],
      // Standard error is dropped, since nothing would mask a card number there.
      { stdio: ["ignore", "inherit", "ignore", "ipc"], serialization: "advanced" },
    );
    let settle: (() => void) | undefined;
    // Settled only once the child is gone, so that its memory is free before the next one starts.
    const end = (outcome: () => void): void => {
      settle ??= outcome;
      child.kill("SIGKILL");
    };
    const timer = setTimeout(() => end(() => reject(outOfTime)), minutes * 60_000);
    signal?.addEventListener("abort", () => end(() => reject(stopped)));

    child.on("message", (message: FromChild<Output>) => {
      switch (message.kind) {
        case "progress":
          return onProgress?.(message.share);
        case "result":
          return end(() => resolve(message.output));
        case "refusal":
          return end(() => reject(new Refusal(message.status, message.message)));
        case "out of memory":
          return end(() => reject(outOfMemory));
        case "failure":
          return end(() => reject(message.error));
      }
    });
    child.on("error", (error) => end(() => reject(error)));
    child.on("close", (code, cause) => {
      clearTimeout(timer);
      if (settle) settle();
      // V8 aborts when its heap is full.
      else if (cause === "SIGABRT") reject(outOfMemory);
      else reject(cause ? stopped : new Error(`${program} ended with code ${code}.`));
    });
    // A child that ends before it has read this is reported above.
    child.send({ input, memoryMb } satisfies ToChild<Input>, () => undefined);
  });
}

/** The input and the output travel through a pipe, and never touch the disk. */
export function runInChild<Input, Output>(
  task: ChildTask,
  input: Input,
  options: Options = {},
): Promise<Output> {
  const turns = shared(`children.${task.program}`, () => bulkhead(task.atOnce, Infinity));
  return turns.execute(() => run<Input, Output>(task, input, options));
}
