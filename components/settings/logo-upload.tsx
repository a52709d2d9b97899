"use client";

import type { ReactNode } from "react";
import type { ActionResult } from "@/components/ui/action";
import { Labelled } from "@/components/ui/labelled";
import { useAction } from "@/components/ui/use-action";

export function LogoUpload({ orgId, logoUrl }: { orgId: string; logoUrl: string | null }): ReactNode {
  const { run, refusal, disabled } = useAction();
  const send = (file?: File): Promise<ActionResult> =>
    run(async () => {
      const response = await fetch(`/dashboard/settings/logo?orgId=${orgId}`, {
        method: file ? "POST" : "DELETE",
        body: file,
      });
      return response.ok
        ? { ok: true, message: file ? "The logo is saved." : "The logo is removed." }
        : { ok: false, message: ((await response.json()) as { error: string }).error };
    }, {});
  return (
    <>
      {logoUrl && (
        <div className="row spread">
          <img className="logo-preview" src={logoUrl} alt="The current logo" />
          <button type="button" className="button quiet compact" disabled={disabled} onClick={() => send()}>
            Remove
          </button>
        </div>
      )}
      <Labelled label="Image file" hint="PNG, JPEG or WebP, up to 1 MB." error={refusal?.message}>
        {(control) => (
          <input
            {...control}
            type="file"
            accept="image/png,image/jpeg,image/webp"
            disabled={disabled}
            onChange={({ target }) => target.files?.[0] && send(target.files[0])}
          />
        )}
      </Labelled>
    </>
  );
}
