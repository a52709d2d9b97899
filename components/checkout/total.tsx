import type { ReactNode } from "react";
import { useFormContext, useWatch } from "react-hook-form";
import { consentTo } from "@/lib/input/consent";
import { howOften, parseStartDate } from "@/lib/input/days";
import { feeToCover, formatMoney, parseAmount } from "@/lib/input/money";
import type { CheckoutOrg } from "@/lib/ports/checkout-org";
import { BankTerms } from "./by-bank";
import type { GiftValues } from "./form-values";
import { usePayment } from "./way";

/** By the same sums as the server, which refuses the gift if its own total differs. */
export function totalOf(
  org: CheckoutOrg,
  { amount = "", coverFees }: Partial<GiftValues>,
  byBank: boolean,
): { feeCents: number; totalCents: number } | null {
  const gift = parseAmount(amount, org);
  if (!gift.ok) return null;
  const feeCents = org.feeRate ? feeToCover(gift.value, (byBank && org.bank?.feeRate) || org.feeRate) : 0;
  return { feeCents, totalCents: gift.value + (coverFees ? feeCents : 0) };
}

const HOW_TO_CANCEL =
  "By giving you agree to these charges. Cancel at any time under “Manage your giving”, linked below and in every receipt.";

interface Props {
  org: CheckoutOrg;
  preset: Partial<GiftValues>;
  disabled: boolean;
  busy: boolean;
  children: ReactNode;
}

export function Total({ org, preset, disabled, busy, children }: Props): ReactNode {
  const { register } = useFormContext<GiftValues>();
  const [amount = preset.amount, frequency = preset.frequency ?? "once", coverFees, startDate] = useWatch<
    GiftValues,
    ["amount", "frequency", "coverFees", "startDate"]
  >({
    name: ["amount", "frequency", "coverFees", "startDate"],
  });
  const { hosted, byBank } = usePayment(org, preset);
  const total = totalOf(org, { amount, coverFees }, byBank);
  const recurs = frequency !== "once" ? frequency : null;
  const start = parseStartDate((recurs && startDate) || "", org.today, org.earliestStart);
  const laterStart = start.ok ? start.value : null;
  const money = total ? formatMoney(total.totalCents) : "";
  return (
    <>
      {org.feeRate && (
        <label className="check small">
          <input type="checkbox" {...register("coverFees")} />
          {total
            ? `Add ${formatMoney(total.feeCents)} to cover the processing fee`
            : "Cover the processing fee"}
        </label>
      )}
      {byBank ? (
        <BankTerms
          orgName={org.name}
          total={money}
          frequency={recurs}
          today={org.today}
          laterStart={laterStart}
        />
      ) : (
        recurs && (
          <p className="notice small">
            {consentTo(money || "Your gift", recurs, org.today, laterStart)} {HOW_TO_CANCEL}
          </p>
        )
      )}
      {children}
      <button className="button wide" disabled={disabled} aria-disabled={busy} aria-busy={busy}>
        {busy
          ? "Giving…"
          : ["Give", money, frequency === "once" ? "" : howOften(frequency)].filter(Boolean).join(" ")}
      </button>
      {hosted && (
        <p className="muted small center">
          {byBank
            ? "Next you link your bank account on a secure page."
            : "Next you pay on a secure page, with a card or your phone’s wallet."}
        </p>
      )}
    </>
  );
}
