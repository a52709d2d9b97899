import { env } from "@/lib/platform/env";
import { TEST_CARDS } from "@/simulator/cards";
import { createSimulator } from "@/simulator/server";
import { DEFAULT_CREDENTIALS } from "@/simulator/state";
import { listen } from "./listen";
import { stopSignal } from "./signals";

export function testCardLines(): string[] {
  return TEST_CARDS.map(
    ({ number, result }) => `    ${number.replace(/\d{4}(?=\d)/g, "$& ").padEnd(21)}${result}`,
  );
}

export async function simulator(): Promise<void> {
  // Loopback unless HOST says otherwise: its control API has no password.
  const { PORT, HOST = "127.0.0.1" } = env();
  const service = await listen(createSimulator(), PORT, HOST);
  const { username, password, merchantKey } = DEFAULT_CREDENTIALS;
  console.log(
    [
      `The Syntch simulator is ready. Its controls are under http://${HOST}:${PORT}/control.`,
      `  Base URL      http://${HOST}:${PORT}/api`,
      `  Username      ${username}`,
      `  Password      ${password}`,
      `  Merchant Key  ${merchantKey}`,
      "  Test cards",
      ...testCardLines(),
    ].join("\n"),
  );
  await stopSignal();
  await service.stop();
}
