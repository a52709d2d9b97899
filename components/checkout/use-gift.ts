import { useEffect, useState } from "react";
import { CONFIRMING, type GiftAnswer, type RefusedAnswer } from "@/lib/ports/gift-answer";
import { kept } from "./tab-storage";
import { postJson } from "./tokenize";
import { withProof } from "./with-proof";

export type Answer = GiftAnswer | RefusedAnswer;
export type GiftAction = (request: object) => Promise<Answer>;

/** It holds a token and an idempotency key, and never the card. */
export interface SentGift {
  idempotencyKey: string;
  frequency?: string;
  fundId?: string;
  /** For the thank-you alone. */
  fundWords?: string;
  donor: { firstName: string; email: string };
}

export interface GiftState {
  request: SentGift;
  answer: Answer;
}

const UNHEARD: Answer = { success: false, status: "confirming", error: CONFIRMING };

const remember = (orgId: string, request?: SentGift | null): SentGift | null =>
  kept(`almoner:gift:${orgId}`, request);

const isAnswer = (value: Answer): boolean => typeof value.success === "boolean";

/**
 * Sends a gift and follows it to its end. Whenever the outcome is not known, after a lost connection or a reload
 * too, the very same request is repeated, which can't charge twice.
 */
export function useGift(orgId: string): {
  state: GiftState | null;
  send(action: GiftAction, request: SentGift): Promise<Answer>;
  clear(): void;
} {
  const [state, setState] = useState<GiftState | null>(null);
  const waitingFor = state?.answer.status === "confirming" ? state.request : null;

  useEffect(() => {
    const request = remember(orgId);
    if (request) queueMicrotask(() => setState({ request, answer: UNHEARD }));
  }, [orgId]);

  useEffect(() => {
    if (!waitingFor) return;
    let timer: ReturnType<typeof setTimeout>;
    let stopped = false;
    const ask = async (delay: number): Promise<void> => {
      const answer = await withProof(orgId, (altcha) =>
        postJson<Answer>("/api/payment/donate", { ...waitingFor, altcha }),
      ).catch(() => UNHEARD);
      if (stopped) return;
      if (!isAnswer(answer) || answer.status === "confirming") {
        timer = setTimeout(ask, delay, Math.min(delay * 1.3, 15_000));
      } else {
        remember(orgId, null);
        setState({ request: waitingFor, answer });
      }
    };
    timer = setTimeout(ask, 500, 1500);
    return () => {
      stopped = true;
      clearTimeout(timer);
    };
  }, [orgId, waitingFor]);

  async function send(action: GiftAction, request: SentGift): Promise<Answer> {
    remember(orgId, request);
    const answer = await withProof(orgId, (altcha) => action({ ...request, altcha })).catch(() => UNHEARD);
    if (answer.status !== "confirming") remember(orgId, null);
    setState({ request, answer });
    return answer;
  }

  return { state, send, clear: () => setState(null) };
}
