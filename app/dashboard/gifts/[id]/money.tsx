import type { ReactNode } from "react";
import { Section } from "@/components/dashboard/parts";
import type { GiftRow } from "@/lib/giving/gifts/list-gifts";
import { formatDay } from "@/lib/input/days";
import { formatMoney } from "@/lib/input/money";
import type { EntryKind } from "@/lib/ledger/list-entries";
import { moneyOfGift, type MoneyStep } from "@/lib/ledger/money-of-gift";

const LABELS: Record<EntryKind, string> = {
  gift: "Given",
  refund: "Refunded",
  refund_reversal: "The refund came back",
  dispute: "Taken back in a dispute",
  dispute_reversal: "The dispute was won",
  return: "Returned by the bank",
  return_reversal: "The return was a mistake",
  correction: "Corrected",
};

/** A gift that only ever had one fund and one day needs no breakdown. */
function describeShares({ shares }: MoneyStep, namesFunds: boolean): string[] {
  const namesDays = new Set(shares.map(({ day }) => day)).size > 1;
  return shares.flatMap(({ fundName, amountCents, day }) => {
    if (!fundName) return `${formatMoney(Math.abs(amountCents))} of it beyond the gift`;
    if (!namesFunds && !namesDays) return [];
    return `${fundName}${namesDays ? `, ${formatDay(day, "short")}` : ""}: ${formatMoney(amountCents)}`;
  });
}

function Figure({
  label,
  cents,
  children,
}: {
  label: ReactNode;
  cents: number;
  children?: ReactNode;
}): ReactNode {
  return (
    <li className="row spread unbroken">
      <div>
        <p>{label}</p>
        {children}
      </div>
      <strong className="number nowrap">{formatMoney(cents)}</strong>
    </li>
  );
}

export async function Money({ orgId, gift }: { orgId: number; gift: GiftRow }): Promise<ReactNode> {
  const steps = await moneyOfGift(orgId, gift.id);
  if (steps.length === 0) return null;
  const funds = new Set(steps.flatMap(({ shares }) => shares.flatMap(({ fundName }) => fundName ?? [])));
  const lostCents = gift.netCents - steps.reduce((sum, step) => sum + step.amountCents, 0);
  return (
    <Section title="Its money">
      <ol className="list">
        {steps.map((step) => {
          const day = step.kind === "gift" ? (step.shares[0]?.day ?? step.postedOn) : step.postedOn;
          return (
            <Figure key={step.id} label={LABELS[step.kind]} cents={step.amountCents}>
              {[formatDay(day, "short"), ...describeShares(step, funds.size > 1)].map((line) => (
                <p key={line} className="muted small">
                  {line}
                </p>
              ))}
            </Figure>
          );
        })}
        {lostCents > 0 && <Figure label="Lost, since the donor has it twice" cents={lostCents} />}
        {steps.length > 1 && <Figure label={<strong>Counts as</strong>} cents={gift.netCents} />}
      </ol>
    </Section>
  );
}
