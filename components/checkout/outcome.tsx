import { useEffect, useRef, type ReactNode } from "react";
import { formatDay } from "@/lib/input/days";
import { formatMoney } from "@/lib/input/money";
import type { GiftAnswer } from "@/lib/ports/gift-answer";
import type { SentGift } from "./use-gift";

export function Outcome({
  answer,
  request,
  onAgain,
}: {
  answer: GiftAnswer;
  request: SentGift;
  onAgain: () => void;
}): ReactNode {
  const heading = useRef<HTMLHeadingElement>(null);
  useEffect(() => heading.current?.focus(), [answer.status]);
  const amount = formatMoney(answer.amountCents ?? 0);
  const card = answer.last4 ? ` to your ${answer.cardType} ending ${answer.last4}` : "";

  return (
    <section className="card stack center">
      <div className="seal" aria-hidden>
        {answer.success ? "✓" : "…"}
      </div>
      <h2 ref={heading} tabIndex={-1}>
        {answer.success ? `Thank you, ${request.donor.firstName}!` : "One moment"}
      </h2>
      {answer.success ? (
        <>
          <p>
            {answer.status === "scheduled"
              ? "Nothing was charged today."
              : `Your gift of ${amount} was charged${card}.`}
          </p>
          {answer.nextChargeDate && (
            <p>
              Your {request.frequency} gift of {amount} is set up. The next charge is on{" "}
              {formatDay(answer.nextChargeDate)}.
            </p>
          )}
          {answer.notice && <p className="notice warn">{answer.notice}</p>}
          <p className="muted">
            We are emailing {answer.status === "scheduled" ? "a confirmation" : "your receipt"} to{" "}
            {request.donor.email}.
          </p>
          <button type="button" className="button quiet" onClick={onAgain}>
            Make another gift
          </button>
        </>
      ) : (
        <>
          <p role="status">{answer.error}</p>
          <p className="muted">
            This page will update by itself, and it is safe to reload or close. If the gift went through, you
            will get a receipt by email.
          </p>
        </>
      )}
    </section>
  );
}
