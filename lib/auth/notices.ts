// What a member has chosen to be mailed about. The database's notify_staff() queues the letters about single gifts.
import * as z from "zod/mini";
import { addDays, dayIn, weekdayOf, type Day } from "@/lib/input/days";
import { checkbox, field } from "@/lib/input/field";
import { parseAmount } from "@/lib/input/money";
import { accept } from "@/lib/input/parsed";
import { db } from "@/lib/platform/db";
import { mailJob, queue, type Job } from "@/lib/platform/queue";
import { invalidField, parseOrRefuse } from "@/lib/platform/refusal";
import type { Member } from "./members";

const schema = z.object({
  gifts: z.enum(["none", "large", "all"], "Choose which gifts to hear of."),
  largeFrom: field(accept),
  notifyRecurring: checkbox,
  notifyWeekly: checkbox,
});

function largeFromCents(typed: string): number {
  const cents = parseAmount(typed);
  if (!cents.ok) throw invalidField("largeFrom", cents.error);
  return cents.value;
}

export async function saveNotices({ orgId, user }: Member, typed: unknown): Promise<void> {
  const { gifts, largeFrom, ...choices } = parseOrRefuse(schema, typed);
  const notifyFromCents = gifts === "large" ? largeFromCents(largeFrom) : { all: 0, none: null }[gifts];
  await db().membership.updateMany({
    where: { orgId, userId: user.id },
    data: { notifyFromCents, ...choices },
  });
}

const SUMMARY_HOUR = 7;

/** The Sunday that ends the latest week whose summary is due: from 7 on Monday morning. */
export function summarizedSunday(timeZone: string, now = new Date()): Day {
  const yesterday = addDays(dayIn(timeZone, new Date(now.getTime() - SUMMARY_HOUR * 3_600_000)), -1);
  return addDays(yesterday, -weekdayOf(yesterday));
}

/** Once a week for each member. One that was missed on Monday goes out later that week. */
export async function queueWeeklySummaries(): Promise<void> {
  const readers = await db().membership.findMany({
    where: { notifyWeekly: true },
    include: { org: { select: { timeZone: true } } },
  });
  const jobs: Job[] = [];
  for (const { orgId, userId, org } of readers) {
    const sunday = summarizedSunday(org.timeZone);
    const key = `summary:${orgId}:${userId}:${sunday}`;
    if (!(await db().message.findUnique({ where: { key }, select: { id: true } })))
      jobs.push(mailJob(key, { kind: "staff-summary", orgId, userId, sunday }));
  }
  await queue(jobs);
}
