"use client";

import { useState, type FormEvent, type ReactNode } from "react";
import { readForm, type Action, type ActionResult } from "@/components/ui/action";
import { Checkbox, Field, FieldErrors } from "@/components/ui/fields";
import { useAction } from "@/components/ui/use-action";

interface Props {
  orgId: string;
  saved: {
    isSandbox: boolean;
    baseUrl: string;
    username: string;
    merchantKey: string;
    processorId: string;
    hasPassword: boolean;
  };
  defaultUrls: { sandbox: string; production: string };
  hasProxySecret: boolean;
  saveAction: Action;
  testAction: Action;
}

export function GatewayForm({
  orgId,
  saved,
  defaultUrls,
  hasProxySecret,
  saveAction,
  testAction,
}: Props): ReactNode {
  const { run, refusal, disabled } = useAction();
  const [isSandbox, setSandbox] = useState(saved.isSandbox);
  const [baseUrl, setBaseUrl] = useState(saved.baseUrl);
  const [warning, setWarning] = useState<string>();
  const [test, setTest] = useState<string>();
  const own = baseUrl.trim().replace(/\/+$/, "");

  async function submit(event: FormEvent<HTMLFormElement>): Promise<void> {
    event.preventDefault();
    const form = event.currentTarget;
    const input = { ...readForm(form), orgId };
    setTest(undefined);
    if ((event.nativeEvent as SubmitEvent).submitter?.dataset.test) {
      const quietly = async (): Promise<ActionResult> => {
        const result = await testAction(input);
        if (result.ok) setTest(result.message);
        return result.ok ? { ok: true } : result;
      };
      return void (await run(quietly, input));
    }
    const result = await run(saveAction, input);
    setWarning(result.fieldErrors?.switchAnyway);
    const password = form.querySelector<HTMLInputElement>("[name=password]");
    if (result.ok && password) password.value = "";
  }

  return (
    <form method="post" noValidate className="stack" onSubmit={submit}>
      <FieldErrors value={refusal?.fieldErrors ?? {}}>
        <Checkbox
          name="isSandbox"
          role="switch"
          label="Sandbox Mode"
          checked={isSandbox}
          onChange={({ target }) => setSandbox(target.checked)}
          hint="For testing. No money moves, and these gifts never count in live totals or statements."
        />
        <Field
          name="baseUrl"
          label="Base URL"
          inputMode="url"
          value={baseUrl}
          onChange={({ target }) => setBaseUrl(target.value)}
          hint="Leave it blank to call Syntch directly. Filled in, such as with your proxy’s address, it is used as entered, in either mode."
        />
        <p className="notice small">
          Calls will go to <code>{own || defaultUrls[isSandbox ? "sandbox" : "production"]}</code>. Routing is{" "}
          <strong>{own ? "proxied" : "direct"}</strong>.
          {own &&
            !hasProxySecret &&
            " This installation has no SyntchProxySecret, so no proxy secret will be sent."}
        </p>
        <div className="pair">
          <Field
            name="username"
            label="Username"
            defaultValue={saved.username}
            autoComplete="off"
            hint="The API auth username."
          />
          <Field
            name="password"
            label="Password"
            type="password"
            autoComplete="new-password"
            hint={`The API auth password.${saved.hasPassword ? " Leave it blank to keep the saved one." : ""}`}
          />
          <Field
            name="merchantKey"
            label="Merchant Key"
            defaultValue={saved.merchantKey}
            autoComplete="off"
            hint="The merchant key, not an API key."
          />
          <Field
            name="processorId"
            label="Processor ID (optional)"
            defaultValue={saved.processorId}
            autoComplete="off"
          />
        </div>
        {warning && (
          <div className="notice warn stack snug" role="alert">
            <p>{warning}</p>
            <Checkbox name="switchAnyway" label="I understand; switch anyway" />
          </div>
        )}
      </FieldErrors>
      {refusal && !refusal.fieldErrors && (
        <p className="notice bad" role="alert">
          {refusal.message}
        </p>
      )}
      {test && (
        <p className="notice" role="status">
          {test}
        </p>
      )}
      <div className="row">
        <button className="button" disabled={disabled}>
          Save
        </button>
        <button className="button quiet" disabled={disabled} data-test>
          Test connection
        </button>
      </div>
    </form>
  );
}
