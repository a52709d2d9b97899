import { env } from "@/lib/platform/env";
import { TEST_CARDS } from "@/simulator/syntch/cards";
import { TEST_ACCOUNTS } from "@/simulator/syntch/debits";
import { createSimulator } from "@/simulator/syntch/server";
import { DEFAULT_CREDENTIALS } from "@/simulator/syntch/state";
import { TEST_ACCOUNTS as STRIPE_ACCOUNTS, TEST_CARDS as STRIPE_CARDS } from "@/simulator/stripe/cards";
import { createStripeSimulator } from "@/simulator/stripe/server";
import { DEFAULT_KEYS } from "@/simulator/stripe/state";
import { createTwilioSimulator } from "@/simulator/twilio/server";
import { DEFAULT_KEYS as TWILIO_KEYS } from "@/simulator/twilio/state";
import { listen } from "./listen";
import { stopSignal } from "./signals";
import type { SIMULATORS } from "./simulator-names";

export function testCardLines(cards: { number: string; result: string }[] = TEST_CARDS): string[] {
  return cards.map(
    ({ number, result }) => `    ${number.replace(/\d{4}(?=\d)/g, "$& ").padEnd(21)}${result}`,
  );
}

function syntchLines(origin: string): string[] {
  const { username, password, merchantKey } = DEFAULT_CREDENTIALS;
  return [
    `The Syntch simulator is ready. Its controls are under ${origin}/control.`,
    `  Base URL      ${origin}/api`,
    `  Username      ${username}`,
    `  Password      ${password}`,
    `  Merchant Key  ${merchantKey}`,
    "  Test cards",
    ...testCardLines(),
    "  Test bank accounts, with routing number 110000000",
    ...testCardLines(TEST_ACCOUNTS),
  ];
}

function stripeLines(origin: string): string[] {
  return [
    `The Stripe simulator is ready. Its controls are under ${origin}/control.`,
    `  Base URL        ${origin}`,
    `  Secret key      ${DEFAULT_KEYS.secretKey}`,
    `  Signing secret  ${DEFAULT_KEYS.webhookSecret}`,
    `  For events, post { "url": "THE WEBHOOK ADDRESS" } to ${origin}/control/webhook`,
    "  Test cards",
    ...testCardLines(STRIPE_CARDS),
    "  Test bank accounts",
    ...testCardLines(STRIPE_ACCOUNTS),
  ];
}

function twilioLines(origin: string): string[] {
  return [
    `The Twilio simulator is ready. Its controls are under ${origin}/control.`,
    `  Base URL      ${origin}`,
    `  Account SID   ${TWILIO_KEYS.accountSid}`,
    `  Auth token    ${TWILIO_KEYS.authToken}`,
    `  Phone number  ${TWILIO_KEYS.fromNumber}`,
    `  A phone       ${origin}/phone`,
    `  For its texts, post { "url": "THE WEBHOOK ADDRESS" } to ${origin}/control/webhook`,
  ];
}

const KINDS = {
  syntch: [createSimulator, syntchLines],
  stripe: [createStripeSimulator, stripeLines],
  twilio: [createTwilioSimulator, twilioLines],
} as const;

export async function simulator({ provider }: { provider: (typeof SIMULATORS)[number] }): Promise<void> {
  // Loopback unless HOST says otherwise: its control API has no password.
  const { PORT, HOST = "127.0.0.1" } = env();
  const [create, lines] = KINDS[provider];
  const service = await listen(create(), PORT, HOST);
  console.log(lines(`http://${HOST}:${PORT}`).join("\n"));
  await stopSignal();
  await service.stop();
}
