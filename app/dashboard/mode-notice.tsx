import type { ReactNode } from "react";
import { viewer } from "@/app/_edge/session";
import { ActionButton } from "@/components/ui/action-button";
import { switchViewAction } from "./actions";

/** Only for a page whose gifts or totals are all of the viewer's mode. */
export async function ModeNotice(): Promise<ReactNode> {
  const { inSandbox, mode, scope } = await viewer();
  if (!inSandbox) return null;
  const showsTests = mode === "sandbox";
  return (
    <div className="notice warn row spread unbroken small">
      <p>
        <strong>Sandbox mode.</strong>{" "}
        {showsTests
          ? "These are test gifts. Checks, cash and imports are live."
          : "These are live gifts. New card gifts are tests."}
      </p>
      <ActionButton
        action={switchViewAction}
        values={{ ...scope, mode: showsTests ? "production" : "sandbox" }}
        label={showsTests ? "Show live gifts" : "Show test gifts"}
      />
    </div>
  );
}
