// How a simulator misbehaves on request.
import { z } from "zod";

export const count = z.number().int().min(0);
export const seedSchema = z.object({ seed: count.min(1).max(2 ** 31 - 2) });

export const faultSchema = z.object({
  /** Whether the call takes effect first. */
  when: z.enum(["before", "after"]).default("before"),
  action: z.enum(["drop", "hang", "reply"]).default("reply"),
  status: z.number().int().min(200).max(599).default(502),
  body: z.unknown().optional(),
  times: count.default(1),
  probability: z.number().min(0).max(1).default(1),
});

/** Without a merchant or a call, it applies to every one. */
export type Fault = z.output<typeof faultSchema> & { merchantKey?: string; call?: string };

export interface Faults {
  faults: Fault[];
  seed: number;
}

/** Repeatable for a seed, so that a run with random faults can be made again. */
function random(world: Faults): number {
  world.seed = (world.seed * 48_271) % 2_147_483_647;
  return world.seed / 2_147_483_647;
}

export function takeFault(
  world: Faults,
  merchantKey: string | undefined,
  call: string | undefined,
): Fault | undefined {
  const fault = world.faults.find(
    (candidate) =>
      candidate.times > 0 &&
      (candidate.merchantKey ?? merchantKey) === merchantKey &&
      (candidate.call ?? call) === call &&
      random(world) < candidate.probability,
  );
  if (fault) fault.times -= 1;
  return fault;
}
