// The child's side of run-in-child.ts.
import { writeFile } from "node:fs/promises";
import { constants, setPriority } from "node:os";
import type { FromChild, ToChild } from "./child-messages";
import { Refusal } from "./refusal";

const MEMORY_CHECK_MS = 20;
const PROGRESS_STEP = 0.01;

/** Gifts come first for the processor, and Linux ends this process first when memory runs out. */
function giveWay(): void {
  try {
    setPriority(constants.priority.PRIORITY_BELOW_NORMAL);
  } catch {
    // It already runs lower than that.
  }
  writeFile("/proc/self/oom_score_adj", "1000").catch(() => undefined);
}

/** Does one piece of work for the parent, which then ends this process. */
export function answerParent<Input, Output>(
  work: (input: Input, onProgress: (share: number) => void) => Promise<Output>,
): void {
  const send = (message: FromChild<Output>): void => void process.send?.(message);
  giveWay();
  // Ctrl-C and a service manager signal the whole group, and the parent lets work in hand finish.
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => undefined);
  process.on("disconnect", () => process.kill(process.pid, "SIGKILL"));

  let reported = 0;
  function onProgress(share: number): void {
    if (share - reported < PROGRESS_STEP) return;
    reported = share;
    send({ kind: "progress", share });
  }

  process.once("message", ({ input, memoryMb }: ToChild<Input>) => {
    // The limit on V8's heap leaves out buffers, and whatever an image decoder takes.
    setInterval(() => {
      if (process.memoryUsage.rss() > memoryMb * 2 ** 20) send({ kind: "out of memory" });
    }, MEMORY_CHECK_MS);
    work(input, onProgress).then(
      (output) => send({ kind: "result", output }),
      (error: Error) =>
        send(
          error instanceof Refusal
            ? { kind: "refusal", status: error.status, message: error.message }
            : { kind: "failure", error },
        ),
    );
  });
}
