"use client";

import { useEffect, useState, type FormEvent, type ReactNode } from "react";
import { FormProvider, useForm } from "react-hook-form";
import { useHydrated } from "@/components/ui/use-hydrated";
import { fullName } from "@/lib/input/text";
import type { CheckoutOrg } from "@/lib/ports/checkout-org";
import { NOT_CHARGED } from "@/lib/ports/gift-answer";
import { AmountFields } from "./amount-fields";
import { DetailFields } from "./detail-fields";
import type { GiftValues } from "./form-values";
import { Outcome } from "./outcome";
import { tokenize, tokenizeAccount } from "./tokenize";
import { Total, totalOf } from "./total";
import { useGift, type Answer, type GiftAction, type SentGift } from "./use-gift";
import { addressOf, draft, useSteps } from "./use-steps";
import { paymentOf } from "./way";
import { proveAhead } from "./with-proof";

/** The first choice, its fallback, and one more for rules that change meanwhile. */
const MOST_TRIES = 3;

const NOT_LOADED =
  "This page didn’t finish loading. Check your connection, and reload it. Nothing has been charged.";

const CARD_INSTEAD =
  "The secure payment page is not available just now, and nothing was charged. You can give here instead.";

/** The checks are a third of our own script, and aren't needed until the donor has chosen an amount. */
const loadChecks = (): Promise<typeof import("./form-schema") | null> =>
  import("./form-schema").catch(() => null);

interface Props {
  org: CheckoutOrg;
  /** From the link. */
  preset: Partial<GiftValues>;
  startsAtDetails: boolean;
  /** Where the link to the donor’s own page opens. */
  linkTarget?: string;
  chargeAction: GiftAction;
  recurringAction: GiftAction;
}

/** A provider's page can't be framed, and a browser may not let a frame take its whole tab there. */
function leaveFor(url: string): void {
  try {
    (top ?? window).location.href = url;
  } catch {
    // The donor follows the link instead.
  }
}

function giftRequest(org: CheckoutOrg, values: GiftValues, card: object): SentGift {
  const { amount, frequency, fundId, coverFees, note, startDate } = values;
  const { firstName, lastName, email, phone, address1, city, state, postalCode, countryCode } = values;
  const { byBank } = paymentOf(org, values);
  const request = {
    ...{ ...card, amount, fundId, coverFees, note },
    orgId: org.id,
    allocations: values.split?.allocations,
    fundWords: values.split?.words,
    idempotencyKey: crypto.getRandomValues(new Uint32Array(4)).join("-"),
    expectedTotalCents: totalOf(org, values, byBank)?.totalCents,
    ...(byBank && {
      method: "bank",
      bankAuthorized: values.bankAuthorized,
      expectedAuthorization: values.authorization,
    }),
    donor: { firstName: firstName.trim(), lastName, email: email.trim(), phone },
    billingAddress:
      byBank && frequency === "once"
        ? undefined
        : {
            postalCode,
            countryCode: byBank ? "US" : countryCode,
            ...(frequency !== "once" && { address1, city, state }),
          },
    // "Today" is left to the server, in case the page has been open since yesterday.
    ...(frequency !== "once" && {
      isRecurring: true,
      frequency,
      startDate: startDate === org.today ? undefined : startDate,
    }),
  };
  return request;
}

export function Checkout({
  org,
  preset,
  startsAtDetails,
  linkTarget,
  chargeAction,
  recurringAction,
}: Props): ReactNode {
  const [cardRefusal, setCardRefusal] = useState<Answer | null>(null);
  // Only the country has a default: every other value is read from the page, keeping what was typed before scripts ran.
  const form = useForm<GiftValues>({
    defaultValues: { countryCode: "US" },
    async resolver(...asked) {
      const checks = await loadChecks();
      if (checks) return checks.resolverFor<GiftValues>((values) => checks.giftShape(org, values))(...asked);
      setCardRefusal({ success: false, error: NOT_LOADED });
      return { values: {}, errors: { amount: { type: "custom" } } };
    },
  });
  useEffect(() => void loadChecks(), []);
  const { state, send, clear } = useGift(org.id);
  const hydrated = useHydrated();
  const { isSubmitting } = form.formState;
  const { element, atDetails, go } = useSteps(form, org, preset, startsAtDetails);
  useEffect(() => {
    if (atDetails) proveAhead(org.id);
  }, [atDetails, org.id]);

  async function give(values: GiftValues): Promise<void> {
    const { amount, fundId, frequency } = values;
    const isRecurring = frequency !== "once";
    const typed = { ...values, address1: isRecurring ? values.address1 : "" };
    setCardRefusal(null);
    let fallbackFor: string | undefined;
    const action = isRecurring ? recurringAction : chargeAction;
    const toPage = (more: object): Promise<Answer> =>
      send(action, giftRequest(org, values, { ...more, from: location.search }));
    const { hosted, byBank } = paymentOf(org, values);
    if (hosted) {
      const answer = await toPage({});
      if (!answer.tokenizeAgain && (answer.status || !answer.fieldErrors?.token)) return;
      form.setValue("way", "card");
      return setCardRefusal({ success: false, error: CARD_INSTEAD });
    }
    // The server asks for this only when nothing can have been charged.
    for (let tries = 0; tries < MOST_TRIES; tries++) {
      clear();
      const purpose = { amount, fundId, isRecurring, fallbackFor };
      const card = await (byBank
        ? tokenizeAccount({ ...org, ...org.bank }, values, fullName(values), purpose)
        : tokenize(org, typed, fullName(values), purpose));
      if (!card.success) return card.hosted ? void (await toPage({ hosted: true })) : setCardRefusal(card);
      const answer = await send(action, giftRequest(org, values, card));
      if (!answer.tokenizeAgain) return;
      if (answer.status) fallbackFor = answer.donationId;
    }
    setCardRefusal({ success: false, error: NOT_CHARGED });
  }

  async function submit(event: FormEvent): Promise<void> {
    event.preventDefault();
    if (isSubmitting) return;
    if (atDetails) await form.handleSubmit(give)();
    else if (await form.trigger("amount", { shouldFocus: true })) go(true);
  }

  const answer = state?.answer.status ? state.answer : null;
  const isDone = answer?.success;
  const isOver = isDone || answer?.status === "confirming";
  const error = isOver || isSubmitting ? undefined : (cardRefusal ?? state?.answer)?.error;
  const problem = error && (
    <p className="notice bad" role="alert">
      {error}
    </p>
  );
  const redirectUrl = answer?.redirectUrl;
  useEffect(() => {
    if (redirectUrl) leaveFor(redirectUrl);
  }, [redirectUrl]);
  useEffect(() => {
    if (!isDone) return;
    draft(null);
    history.replaceState(null, "", addressOf());
  }, [isDone]);

  return (
    <div className="steps" data-step={isOver || atDetails ? "details" : "gift"}>
      {state && answer && isOver && (
        <Outcome
          org={org}
          answer={answer}
          request={state.request}
          linkTarget={linkTarget}
          onAgain={() => location.assign(addressOf().split("#")[0] ?? "")}
        />
      )}
      {/* Kept while confirming, so that what was typed is still there if the answer is a decline. */}
      {!isDone && (
        <FormProvider {...form}>
          <form
            ref={element}
            method="post"
            noValidate
            className="card checkout"
            hidden={isOver}
            onSubmit={submit}
          >
            <div className="stack" hidden={atDetails}>
              <h2 className="unseen" tabIndex={-1}>
                Your gift
              </h2>
              <AmountFields org={org} preset={preset} />
              {!atDetails && problem}
              <button className="button wide" disabled={!hydrated}>
                Continue
              </button>
            </div>
            <div className="stack" hidden={!atDetails}>
              <DetailFields org={org} preset={preset} onChange={() => go(false)} />
              <Total org={org} preset={preset} disabled={!hydrated} busy={isSubmitting}>
                {atDetails && problem}
                {redirectUrl && (
                  <p className="notice" role="status">
                    If nothing happens,{" "}
                    <a href={redirectUrl} target={linkTarget}>
                      open the secure payment page
                    </a>
                    .
                  </p>
                )}
              </Total>
            </div>
          </form>
        </FormProvider>
      )}
    </div>
  );
}
