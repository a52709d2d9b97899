import { useRouter } from "next/navigation";
import { useState } from "react";
import type { Action, ActionResult, FormInput } from "./action";
import { readActionFailure } from "./read-refusal";
import { toast } from "./toast";
import { useHydrated } from "./use-hydrated";

interface Runner {
  run(action: Action, input: FormInput): Promise<ActionResult>;
  busy: boolean;
  disabled: boolean;
  /** The last result, if it was a refusal. */
  refusal: ActionResult | null;
}

const unanswered = (error: unknown): ActionResult => ({ ok: false, message: readActionFailure(error) });

/** Runs a server action. On success it says so, and shows the page as it now is. */
export function useAction(): Runner {
  const router = useRouter();
  const [busy, setBusy] = useState(false);
  const [refusal, setRefusal] = useState<ActionResult | null>(null);

  async function run(action: Action, input: FormInput): Promise<ActionResult> {
    setBusy(true);
    setRefusal(null);
    const result = await action(input).catch(unanswered);
    setBusy(false);
    if (!result.ok) setRefusal(result);
    else if (result.message) toast(result);
    // A whole address is a provider's page.
    if (result.redirect?.startsWith("http")) location.assign(result.redirect);
    else {
      if (result.redirect) router.push(result.redirect);
      if (result.ok) router.refresh();
    }
    return result;
  }
  return { run, refusal, busy, disabled: !useHydrated() || busy };
}
