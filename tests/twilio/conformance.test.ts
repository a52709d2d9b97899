import { createEmulator } from "emulate";
import { onTestFinished } from "vitest";
import { setEnv } from "@/lib/platform/env";
import { twilio } from "@/lib/providers/twilio/provider";
import { describeMessageConformance } from "../ports/message-conformance";
import { stack } from "../support/org";
import { reservePort } from "../support/ports";
import { newTwilioAccount } from "../support/twilio";

describeMessageConformance("our simulator", twilio, async (url: string) => {
  const account = await newTwilioAccount(stack.urls.twilio);
  await account.control("webhook", { url });
  return { ...account, deliver: () => undefined };
});

describeMessageConformance("emulate", twilio, async (url: string) => {
  const baseUrl = `http://127.0.0.1:${await reservePort()}`;
  setEnv({ GATEWAY_ALLOWED_ORIGINS: baseUrl });
  const config = {
    accountSid: `AC${"7".repeat(32)}`,
    authToken: "an-auth-token",
    fromNumber: "+14045550100",
    baseUrl,
  };
  const seed = {
    account: { sid: config.accountSid, auth_token: config.authToken },
    phone_numbers: [{ phone_number: config.fromNumber, sms_url: url }],
  };
  const emulator = await createEmulator({
    service: "twilio",
    port: Number(new URL(config.baseUrl).port),
    seed: { twilio: seed },
  });
  onTestFinished(() => emulator.close());
  const ask = async (path: string, form?: Record<string, string>) => {
    const headers = { Authorization: `Basic ${btoa(`${config.accountSid}:${config.authToken}`)}` };
    return (
      await fetch(config.baseUrl + path, {
        method: form ? "POST" : "GET",
        headers,
        body: form && new URLSearchParams(form),
      })
    ).json();
  };
  return {
    config,
    text: (From: string, Body: string) =>
      ask("/_twilio/simulate/inbound-message", { From, To: config.fromNumber, Body }),
    deliver: (MessageSid: string) =>
      ask("/_twilio/simulate/message-status", { MessageSid, Status: "delivered" }),
    sent: async () => (await ask(`/2010-04-01/Accounts/${config.accountSid}/Messages.json`)).messages,
  };
});
