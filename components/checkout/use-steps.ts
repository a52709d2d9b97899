// The form's two steps are entries in the browser's history, and what is typed outlives a reload.
import { useEffect, useRef, useState, type RefObject } from "react";
import type { UseFormReturn } from "react-hook-form";
import { hasCardNumber } from "@/lib/input/card-numbers";
import { parseAmount } from "@/lib/input/money";
import type { CheckoutOrg } from "@/lib/ports/checkout-org";
import type { GiftValues } from "./form-values";
import { DRAFTS, kept } from "./tab-storage";

type Draft = Record<string, unknown>;

/** The link that the donor followed. The second step adds the frequency, so that a reload lays it out as it was. */
export function addressOf(frequency?: string): string {
  const url = new URL(location.href);
  if (frequency) url.searchParams.set("details", frequency);
  else url.searchParams.delete("details");
  return url.href;
}

/** Each link has its own, so that one link's fund or amount never turns up under another. */
export const draft = (values?: Draft | null): Draft | null => kept(DRAFTS + addressOf(), values);

/** Never the card or the account, even where it was typed into the wrong field; nor an authorization, which is given afresh. */
function withoutCard({ cardNumber, expiry, cvv, way, ...typed }: GiftValues): Draft {
  const { routingNumber, accountNumber = "", accountAgain, bankAuthorized, authorization, ...rest } = typed;
  const account = accountNumber.replace(/\D/g, "");
  const holdsAccount = (text: string): boolean =>
    account.length > 5 && text.replace(/[\s-]/g, "").includes(account);
  return Object.fromEntries(
    Object.entries(rest).filter(
      ([, value]) => ![hasCardNumber, holdsAccount].some((holds) => holds(JSON.stringify(value) ?? "")),
    ),
  );
}

export function useSteps(
  form: UseFormReturn<GiftValues>,
  org: CheckoutOrg,
  preset: Partial<GiftValues>,
  startsAtDetails: boolean,
): { element: RefObject<HTMLFormElement | null>; atDetails: boolean; go(toDetails: boolean): void } {
  const element = useRef<HTMLFormElement>(null);
  const [atDetails, setAtDetails] = useState(startsAtDetails);
  // A server action may send the page's props again, which must not start the form afresh.
  const [first] = useState({ org, preset });

  useEffect(() => {
    const initial: Draft = first.preset;
    const values: Draft = { ...initial, ...draft() };
    // What was typed before the scripts arrived is newer than the draft.
    for (const [name, typed] of Object.entries(form.getValues()))
      if (typed ? typed !== initial[name] : !(name in values)) values[name] = typed;
    const isFundOpen = first.org.funds.some(({ id }) => id === values.fundId);
    if (!isFundOpen) values.fundId = initial.fundId;
    if (first.org.funds.length < 2) values.split = null;
    (element.current?.elements.namedItem("frequency") as RadioNodeList).value = String(values.frequency);
    form.reset(values as Partial<GiftValues>, { keepFieldsRef: true });

    const follow = (): void =>
      setAtDetails(
        /[?&]details=/.test(location.search) && parseAmount(form.getValues("amount"), first.org).ok,
      );
    queueMicrotask(isFundOpen ? follow : () => setAtDetails(false));
    addEventListener("popstate", follow);
    const unsubscribe = form.subscribe({
      formState: { values: true },
      callback: ({ values: typed }) => void draft(withoutCard(typed)),
    });
    return () => {
      removeEventListener("popstate", follow);
      unsubscribe();
    };
  }, [form, first]);

  const shown = useRef(atDetails);
  useEffect(() => {
    if (shown.current === atDetails) return;
    shown.current = atDetails;
    scrollTo(0, 0);
    element.current?.querySelector<HTMLElement>(":scope > :not([hidden]) h2")?.focus();
  }, [atDetails]);

  function go(toDetails: boolean): void {
    form.setValue("way", null);
    history.pushState(null, "", addressOf(toDetails ? form.getValues("frequency") : undefined));
    setAtDetails(toDetails);
  }
  return { element, atDetails, go };
}
