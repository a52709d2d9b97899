import { useWatch } from "react-hook-form";
import { parseAmount } from "@/lib/input/money";
import type { CheckoutOrg, Way } from "@/lib/ports/checkout-org";
import type { GiftValues } from "./form-values";

function wayFor(
  ways: Way[],
  { amount = "", fundId, frequency, split }: Partial<GiftValues>,
): Way | undefined {
  const typed = parseAmount(amount);
  const cents = typed.ok ? typed.value : 0;
  // A split's funds all go the same way, or it is refused.
  const fund = split?.allocations?.[0]?.fundId ?? fundId;
  const recurs = frequency !== "once";
  return ways.find(
    ({ when }) =>
      !when ||
      (cents >= (when.minCents ?? 0) &&
        cents <= (when.maxCents ?? cents) &&
        (when.fundId ?? fund) === fund &&
        (when.recurring ?? recurs) === recurs),
  );
}

export interface Payment {
  offersBank: boolean;
  byBank: boolean;
  /** On the provider's page. The server decides in the end, and `values.way` is its last word. */
  hosted: boolean;
}

export function paymentOf(org: CheckoutOrg, values: Partial<GiftValues>): Payment {
  const bankWay = wayFor(org.bank?.ways ?? [], values);
  const offersBank = bankWay !== undefined && !bankWay.isClosed;
  const byBank = offersBank && values.method === "bank";
  const way = byBank ? bankWay : wayFor(org.ways, values);
  return { offersBank, byBank, hosted: values.way ? values.way === "hosted" : (way?.hosted ?? false) };
}

export function usePayment(org: CheckoutOrg, preset: Partial<GiftValues>): Payment {
  const [amount = preset.amount, fundId = preset.fundId, frequency = preset.frequency, split, way, method] =
    useWatch<GiftValues, ["amount", "fundId", "frequency", "split", "way", "method"]>({
      name: ["amount", "fundId", "frequency", "split", "way", "method"],
    });
  return paymentOf(org, { amount, fundId, frequency, split, way, method });
}
