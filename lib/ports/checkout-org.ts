import type { Day } from "@/lib/input/days";
import type { AmountLimits, FeeRate } from "@/lib/input/money";

/** What the checkout, in the browser, knows of an organization. */
export interface CheckoutOrg extends AmountLimits {
  id: string;
  name: string;
  slug: string;
  gateway: string;
  presetCents: number[];
  /** The default fund is first. */
  funds: { id: string; name: string }[];
  /** Null when donors are not asked to cover the fee. */
  feeRate: FeeRate | null;
  today: Day;
  earliestStart: Day;
}
