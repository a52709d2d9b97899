export const PROBLEM_KINDS = ["database", "disk", "standby", "worker", "keys", "clock", "backup"] as const;
export type ProblemKind = (typeof PROBLEM_KINDS)[number];

/** Something wrong with the installation as a whole. */
export interface Problem {
  kind: ProblemKind;
  /** For whoever runs the server: the cause, and what to do. It may name folders, and any organization. */
  summary: string;
  /** For an organization's staff: what it means to them. It names no folder, and no organization. */
  notice: string;
  /** Left out when it touches every organization. */
  orgIds?: number[];
  /** A process that went on would do harm, so it stops. */
  isFatal?: boolean;
}

export function problemsOf(orgId: number, problems: Problem[]): Problem[] {
  return problems.filter(({ orgIds }) => !orgIds || orgIds.includes(orgId));
}
