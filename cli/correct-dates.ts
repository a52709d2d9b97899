import { describeScheduleAhead } from "@/lib/giving/renewals/charged-early";
import { correctDates } from "@/lib/hosting/clock/correct-dates";
import {
  describeGiftAhead,
  describeRefundAhead,
  listGiftsAhead,
  listRefundsAhead,
  listSchedulesAhead,
} from "@/lib/hosting/clock/dated-ahead";
import { recoverFromWrongClock } from "@/lib/hosting/clock/recover-from-wrong-clock";
import { parseDay, type Day } from "@/lib/input/days";
import { plural } from "@/lib/input/text";
import { refuseOnStandby } from "@/lib/platform/standby";
import { OPERATOR, requireInstallation, withInstallation } from "./installation";
import { print, type JsonOption } from "./output";

interface Options extends JsonOption {
  day?: string;
  yes?: boolean;
}

interface Ahead {
  giftIds: string[];
  refundIds: string[];
  recurringGiftIds: string[];
  lines: string[];
}

function dayFrom(typed: string | undefined): Day | undefined {
  if (typed === undefined) return undefined;
  const day = parseDay(typed);
  if (!day.ok) throw new Error(`--day: ${day.error}`);
  return day.value;
}

async function findAhead(): Promise<Ahead> {
  const [gifts, refunds, schedules] = [
    await listGiftsAhead(),
    await listRefundsAhead(),
    await listSchedulesAhead(),
  ];
  return {
    giftIds: gifts.map(({ id }) => id),
    refundIds: refunds.map(({ id }) => id),
    recurringGiftIds: schedules.map(({ gift }) => gift.id),
    lines: [
      ...gifts.map(describeGiftAhead),
      ...refunds.map(describeRefundAhead),
      ...schedules.map(({ gift, paidPeriod }) => describeScheduleAhead(gift, paidPeriod)),
    ],
  };
}

export function correctDatesCommand(options: Options): Promise<void> {
  const day = dayFrom(options.day);
  requireInstallation();
  return withInstallation(async () => {
    await refuseOnStandby();
    await recoverFromWrongClock();
    const { lines, ...found } = await findAhead();
    if (lines.length === 0)
      return print(options, { ...found, corrected: false }, "Nothing is dated in the future.");
    if (!options.yes) {
      const advice = `This machine's clock says ${new Date().toISOString()}. If that is right, run this again with --yes.`;
      return print(options, { ...found, corrected: false }, [...lines, advice].join("\n"));
    }
    await correctDates({ day, actor: OPERATOR });
    const left = await findAhead();
    const moved = found.recurringGiftIds.length - left.recurringGiftIds.length;
    const report = [
      `Corrected ${plural(found.giftIds.length, "gift")}, ${plural(found.refundIds.length, "refund")} and ${plural(moved, "schedule")}.`,
    ];
    if (left.lines.length > 0)
      report.push("These are still far off. If that is wrong, change them in the dashboard:", ...left.lines);
    print(options, { ...found, corrected: true }, report.join("\n"));
  });
}
