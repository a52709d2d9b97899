"use client";

import { useEffect, useState, type ReactNode } from "react";
import { FormProvider, useForm, useWatch } from "react-hook-form";
import { useHydrated } from "@/components/ui/use-hydrated";
import { fullName } from "@/lib/input/text";
import type { CheckoutOrg } from "@/lib/ports/checkout-org";
import { NOT_CHARGED } from "@/lib/ports/gift-answer";
import { AmountFields } from "./amount-fields";
import { CardFields } from "./card-fields";
import { giftShape, resolverFor, type GiftValues } from "./form-schema";
import { Input } from "./input";
import { Outcome } from "./outcome";
import { tokenize } from "./tokenize";
import { Total, totalOf } from "./total";
import { useGift, type Answer, type GiftAction, type SentGift } from "./use-gift";

/** The first choice, its fallback, and one more for rules that change meanwhile. */
const MOST_TRIES = 3;

interface Props {
  org: CheckoutOrg;
  /** From the link. */
  preset: Partial<GiftValues>;
  chargeAction: GiftAction;
  recurringAction: GiftAction;
}

function giftRequest(org: CheckoutOrg, values: GiftValues, card: object): SentGift {
  const {
    amount,
    frequency,
    fundId,
    coverFees,
    note,
    firstName,
    lastName,
    email,
    phone,
    address1,
    city,
    state,
    postalCode,
    countryCode,
    startDate,
  } = values;
  const request = {
    ...{ ...card, amount, fundId, coverFees, note },
    orgId: org.id,
    idempotencyKey: crypto.getRandomValues(new Uint32Array(4)).join("-"),
    expectedTotalCents: totalOf(org, values)?.totalCents,
    donor: { firstName: firstName.trim(), lastName, email: email.trim(), phone },
    billingAddress: { postalCode, countryCode, ...(frequency !== "once" && { address1, city, state }) },
    // "Today" is left to the server, in case the page has been open since yesterday.
    ...(frequency !== "once" && {
      isRecurring: true,
      frequency,
      startDate: startDate === org.today ? undefined : startDate,
    }),
  };
  return request;
}

function StreetFields({ preset }: Pick<Props, "preset">): ReactNode {
  if ((useWatch<GiftValues, "frequency">({ name: "frequency" }) ?? preset.frequency) === "once") return null;
  return (
    <>
      <Input name="address1" label="Street address" autoComplete="billing address-line1" />
      <div className="pair">
        <Input name="city" label="City" autoComplete="billing address-level2" />
        <Input name="state" label="State" autoComplete="billing address-level1" />
      </div>
    </>
  );
}

export function Checkout({ org, preset, chargeAction, recurringAction }: Props): ReactNode {
  // Only the country has a default: every other value is read from the page, keeping what was typed before scripts ran.
  const form = useForm<GiftValues>({
    defaultValues: { countryCode: "US" },
    resolver: resolverFor((values) => giftShape(org, values)),
  });
  const { state, send, clear } = useGift(org.id);
  const [cardRefusal, setCardRefusal] = useState<Answer | null>(null);
  const hydrated = useHydrated();
  const { isSubmitting, errors } = form.formState;

  // Reading the page tells nobody, so the total and the fields that depend on it are told here.
  useEffect(() => form.reset(form.getValues(), { keepFieldsRef: true }), [form]);

  async function give(values: GiftValues): Promise<void> {
    const { amount, fundId, frequency } = values;
    const isRecurring = frequency !== "once";
    const typed = { ...values, address1: isRecurring ? values.address1 : "" };
    setCardRefusal(null);
    let fallbackFor: string | undefined;
    // The server asks for this only when nothing can have been charged.
    for (let tries = 0; tries < MOST_TRIES; tries++) {
      clear();
      const card = await tokenize(org, typed, fullName(values), { amount, fundId, isRecurring, fallbackFor });
      if (!card.success) return setCardRefusal(card);
      const answer = await send(isRecurring ? recurringAction : chargeAction, giftRequest(org, values, card));
      if (!answer.tokenizeAgain) return;
      if (answer.status) fallbackFor = answer.donationId;
    }
    setCardRefusal({ success: false, error: NOT_CHARGED });
  }

  const answer = state?.answer.status ? state.answer : null;
  const isOver = answer !== null && (answer.success || answer.status === "confirming");
  const problem = isOver || isSubmitting ? undefined : (cardRefusal ?? state?.answer)?.error;
  return (
    <FormProvider {...form}>
      {state && answer && isOver && (
        <Outcome answer={answer} request={state.request} onAgain={() => location.reload()} />
      )}
      {/* Kept while confirming, so that what was typed is still there if the answer is a decline. */}
      {!answer?.success && (
        <form
          method="post"
          noValidate
          className="card stack checkout"
          hidden={isOver}
          onSubmit={(event) => (isSubmitting ? event.preventDefault() : form.handleSubmit(give)(event))}
        >
          <AmountFields org={org} preset={preset} />
          <div className="pair">
            <Input name="firstName" label="First name" autoComplete="given-name" />
            <Input name="lastName" label="Last name" autoComplete="family-name" />
          </div>
          <Input name="email" label="Email" type="email" autoComplete="email" />
          <CardFields />
          <StreetFields preset={preset} />
          <details className="small" open={errors.note || errors.phone ? true : undefined}>
            <summary>Add a note or phone number</summary>
            <div className="stack">
              <Input name="note" label="Note" autoComplete="off" />
              <Input name="phone" label="Phone" type="tel" autoComplete="tel" />
            </div>
          </details>
          <Total org={org} preset={preset} disabled={!hydrated} busy={isSubmitting}>
            {problem && (
              <p className="notice bad" role="alert">
                {problem}
              </p>
            )}
          </Total>
          <noscript>
            <p className="notice warn">Giving here needs JavaScript. Nothing has been sent.</p>
          </noscript>
        </form>
      )}
    </FormProvider>
  );
}
