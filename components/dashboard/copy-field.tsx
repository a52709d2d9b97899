"use client";

import type { ReactNode } from "react";
import { Labelled } from "@/components/ui/labelled";
import { toast } from "@/components/ui/toast";

export function CopyField({
  label,
  value,
  rows = 2,
}: {
  label: string;
  value: string;
  rows?: number;
}): ReactNode {
  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(value);
      toast({ ok: true, message: "Copied." });
    } catch {
      toast({
        ok: false,
        message: "This browser didn’t allow copying. Select the text, and copy it by hand.",
      });
    }
  }
  return (
    <div className="stack snug">
      <Labelled label={label}>
        {(control) => (
          <textarea
            {...control}
            readOnly
            rows={rows}
            value={value}
            onFocus={(event) => event.target.select()}
          />
        )}
      </Labelled>
      <div>
        <button type="button" className="button quiet compact" onClick={copy}>
          Copy {label.toLowerCase()}
        </button>
      </div>
    </div>
  );
}
