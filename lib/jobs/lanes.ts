import type { Task } from "graphile-worker";

// Each job is flagged with a lane: one connection, or an organization's webhooks. A lane gets only a few of the
// worker's places, so whatever is slow or dead holds up nothing else.
const LANE_WIDTH = 3;

const running = new Map<string, number>();

/** The queue leaves jobs with these flags where they are. */
export function fullLanes(): string[] | null {
  const full = [...running].filter(([, count]) => count >= LANE_WIDTH).map(([lane]) => lane);
  return full.length > 0 ? full : null;
}

export function inLane(task: Task): Task {
  return async (payload, helpers) => {
    const { flags, key, task_identifier: name } = helpers.job;
    const [lane = "none"] = Object.keys(flags ?? {});
    // Idle places all fetch at once, so a lane can be handed more than fit. The extra ones go back.
    if (fullLanes()?.includes(lane)) {
      return void (await helpers.addJob(name, payload, { flags: [lane], jobKey: key ?? undefined }));
    }
    running.set(lane, (running.get(lane) ?? 0) + 1);
    try {
      await task(payload, helpers);
    } finally {
      const count = (running.get(lane) ?? 1) - 1;
      if (count > 0) running.set(lane, count);
      else running.delete(lane);
    }
  };
}
