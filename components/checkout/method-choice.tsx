import type { ReactNode } from "react";
import { useFormContext } from "react-hook-form";
import { formatMoney, processingFee } from "@/lib/input/money";
import type { CheckoutOrg } from "@/lib/ports/checkout-org";
import type { GiftValues } from "./form-values";

const METHODS = [
  ["card", "Card"],
  ["bank", "Bank account"],
] as const;

interface Props {
  org: CheckoutOrg;
  cents: number;
  byBank: boolean;
  recurs: boolean;
}

export function MethodChoice({ org: { name, bank }, cents, byBank, recurs }: Props): ReactNode {
  const { setValue } = useFormContext<GiftValues>();
  const saved = bank && cents ? processingFee(cents, bank.cardRate) - processingFee(cents, bank.feeRate) : 0;
  function choose(method: "card" | "bank"): void {
    setValue("method", method);
    setValue("way", null);
  }
  return (
    <div className="stack tight">
      <div className="segments" role="radiogroup" aria-label="Give by">
        {METHODS.map(([method, label]) => (
          <label key={method}>
            <input
              type="radio"
              name="method"
              checked={byBank === (method === "bank")}
              onChange={() => choose(method)}
            />
            <span>{label}</span>
          </label>
        ))}
      </div>
      {saved > 0 && (
        <p className="hint">
          Giving by bank saves {name} about {formatMoney(saved)} in fees{recurs && " each time"}.
        </p>
      )}
    </div>
  );
}
