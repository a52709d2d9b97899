"use client";

import { useEffect, useState, type ReactNode } from "react";
import type { ActionResult } from "./action";

const EVENT = "almoner:toast";
const SHOWN_MS = 10_000;

export function toast(result: ActionResult): void {
  dispatchEvent(new CustomEvent(EVENT, { detail: result }));
}

/** Says how an action went. It lives apart from the form, which is often gone once the page has refreshed. */
export function Toast(): ReactNode {
  const [result, setResult] = useState<ActionResult | null>(null);
  useEffect(() => {
    const show = (event: Event): void => setResult((event as CustomEvent<ActionResult>).detail);
    addEventListener(EVENT, show);
    return () => removeEventListener(EVENT, show);
  }, []);
  useEffect(() => {
    const timer =
      result?.ok && !result.secret && !result.stays ? setTimeout(() => setResult(null), SHOWN_MS) : undefined;
    return () => clearTimeout(timer);
  }, [result]);

  return (
    <div role="status">
      {result?.message && (
        <div className="toast stack">
          <div className="row spread unbroken">
            <p>{result.message}</p>
            <button type="button" className="button quiet compact" onClick={() => setResult(null)}>
              Close
            </button>
          </div>
          {result.secret && <code className="secret">{result.secret}</code>}
        </div>
      )}
    </div>
  );
}
