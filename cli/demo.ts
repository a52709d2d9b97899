import path from "node:path";
import { startWorker } from "@/lib/jobs/worker";
import { updateGenerated } from "@/lib/platform/embedded/data-dir";
import { env, gatewayOrigins, setEnv } from "@/lib/platform/env";
import { freePort } from "@/lib/platform/free-port";
import { log } from "@/lib/platform/log";
import { randomToken } from "@/lib/platform/secrets";
import type { Service } from "@/lib/platform/service";
import { givingUrl } from "@/lib/records/orgs/links";
import { createProxy } from "@/proxy/server";
import { startWeb } from "@/server/web";
import { loadState, persist } from "@/simulator/kit/persist";
import { createSimulator } from "@/simulator/syntch/server";
import { DEFAULT_CREDENTIALS } from "@/simulator/syntch/state";
import { createStripeSimulator } from "@/simulator/stripe/server";
import { createStripeWorld } from "@/simulator/stripe/state";
import { createTwilioSimulator } from "@/simulator/twilio/server";
import { createTwilioWorld } from "@/simulator/twilio/state";
import { createWorld } from "@/simulator/syntch/world";
import { DEMO, demoPassword, prepareDemoOrg, SCHOOL_CREDENTIALS } from "./demo-org";
import { enterDemo } from "./demo-settings";
import { prepareStripe, STRIPE_FUND } from "./demo-stripe";
import { prepareTexting } from "./demo-texting";
import { listen } from "./listen";
import { serve } from "./serve";
import { testCardLines } from "./simulator";

function banner(proxyUrl: string, simulatorUrl: string, stripeUrl: string, twilioUrl: string): string {
  const { APP_URL, ALMONER_DATA_DIR } = env();
  const { username, password, merchantKey } = DEFAULT_CREDENTIALS;
  return [
    "\nAlmoner's demo is ready. Its people and gifts are made up, and no money moves.\n",
    `  Giving page  ${givingUrl(DEMO)}`,
    `  Phone        ${twilioUrl}/phone, a pretend one. Text GIVE from it`,
    `  Dashboard    ${APP_URL}/dashboard`,
    `  Email        ${DEMO.adminEmail}`,
    `  Password     ${demoPassword()}\n`,
    `  Proxy        ${proxyUrl}`,
    `  Simulator    ${simulatorUrl}/api (${username} / ${password}, merchant key ${merchantKey})`,
    `               The School Fund goes to a second merchant, ${SCHOOL_CREDENTIALS.merchantKey}`,
    `  Stripe       ${stripeUrl}, a simulator too. ${STRIPE_FUND} is paid on its page`,
    `  Mail         ${path.join(ALMONER_DATA_DIR, "outbox")}\n`,
    "  Test cards, with any future expiry, security code and ZIP",
    ...testCardLines(),
    "\nPress Ctrl-C to stop.\n",
  ].join("\n");
}

export async function demo({ dev = false }: { dev?: boolean }): Promise<void> {
  enterDemo();
  const { PORT, ALMONER_DATA_DIR: dataDir } = env();
  const [proxyPort, simulatorPort, stripePort, twilioPort] = [
    await freePort((PORT + 1) % 65_536),
    await freePort((PORT + 2) % 65_536),
    await freePort((PORT + 3) % 65_536),
    await freePort((PORT + 4) % 65_536),
  ];
  const [proxyUrl, simulatorUrl] = [`http://127.0.0.1:${proxyPort}`, `http://127.0.0.1:${simulatorPort}`];
  const [stripeUrl, twilioUrl] = [`http://127.0.0.1:${stripePort}`, `http://127.0.0.1:${twilioPort}`];
  const origins = [proxyUrl, simulatorUrl, stripeUrl, twilioUrl, ...gatewayOrigins()].join(",");
  // Kept with the data, so that other commands work on the demo when ALMONER_DATA_DIR points at it.
  const { SyntchProxySecret: secret = "" } = await updateGenerated(dataDir, (stored) => ({
    SyntchProxySecret: randomToken(),
    ...stored,
    SYNTCH_ALLOWED_ORIGINS: origins,
  }));
  setEnv({ HOST: "127.0.0.1", SYNTCH_ALLOWED_ORIGINS: origins });

  const [syntchFile, stripeFile] = [path.join(dataDir, "simulator.json"), path.join(dataDir, "stripe.json")];
  const [world, stripeWorld] = [createWorld(loadState(syntchFile)), createStripeWorld(loadState(stripeFile))];
  const twilioWorld = createTwilioWorld();
  const proxy = createProxy({ secret, target: new URL(`${simulatorUrl}/api`) }, (line) =>
    log().debug(line, "Proxy"),
  );
  const seedThenWork = async (): Promise<Service> => {
    await prepareDemoOrg(proxyUrl, world);
    await prepareStripe(stripeUrl, stripeWorld);
    await prepareTexting(twilioUrl, twilioWorld);
    return startWorker();
  };
  await serve(
    [
      () => listen(persist(createSimulator(world), syntchFile, world.merchants), simulatorPort),
      () => listen(persist(createStripeSimulator(stripeWorld), stripeFile, stripeWorld.accounts), stripePort),
      () => listen(createTwilioSimulator(twilioWorld), twilioPort),
      () => listen(proxy, proxyPort),
      seedThenWork,
      () => startWeb(dev),
    ],
    () => console.log(banner(proxyUrl, simulatorUrl, stripeUrl, twilioUrl)),
  );
}
