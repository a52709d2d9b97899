"use client";

import type { ReactNode } from "react";
import type { ActionResult } from "@/components/ui/action";
import { Labelled } from "@/components/ui/labelled";
import { readRefusal } from "@/components/ui/read-refusal";
import { useAction } from "@/components/ui/use-action";
import { UPLOAD_MB } from "@/lib/input/upload-limits";

const KINDS = {
  logo: { label: "Logo file", megabytes: UPLOAD_MB.logo, hint: "" },
  picture: {
    label: "Picture file",
    megabytes: UPLOAD_MB.picture,
    hint: " It is cut to a wide shape, around its middle.",
  },
};

interface Props {
  kind: keyof typeof KINDS;
  /** Takes the file by POST, and removes it by DELETE. */
  url: string;
  current: { src: string; width?: number; height?: number } | null;
}

export function ImageUpload({ kind, url, current }: Props): ReactNode {
  const { run, refusal, busy, disabled } = useAction();
  const { label, megabytes, hint } = KINDS[kind];

  async function send(file?: File): Promise<ActionResult> {
    if (file && file.size > megabytes * 2 ** 20)
      return { ok: false, message: `The file is too large: at most ${megabytes} MB.` };
    const response = await fetch(url, { method: file ? "POST" : "DELETE", body: file });
    return response.ok
      ? { ok: true, message: `The ${kind} is ${file ? "saved" : "removed"}.` }
      : { ok: false, message: await readRefusal(response) };
  }

  return (
    <>
      {current && (
        <div className="row spread">
          <img className={kind} alt={`The current ${kind}`} {...current} />
          <button
            type="button"
            className="button quiet compact"
            disabled={disabled}
            onClick={() => run(() => send(), {})}
          >
            Remove the {kind}
          </button>
        </div>
      )}
      <Labelled
        label={label}
        hint={`PNG, JPEG or WebP, up to ${megabytes} MB.${hint}`}
        error={refusal?.message}
      >
        {(control) => (
          <input
            {...control}
            type="file"
            accept="image/png,image/jpeg,image/webp"
            disabled={disabled}
            onChange={({ target }) => {
              const file = target.files?.[0];
              // Emptied, so that the same file can be chosen again.
              if (file) void run(() => send(file), {}).then(() => (target.value = ""));
            }}
          />
        )}
      </Labelled>
      {busy && <progress aria-label="Saving" />}
    </>
  );
}
