import { readFile } from "node:fs/promises";
import { z } from "zod";
import { decodeText } from "@/lib/imports/file/encoding";
import { mainConnection, paymentOrg } from "@/lib/connections/accounts/payment-org";
import { DEFAULT_PROVIDER, gatewaySummary, PROVIDERS } from "@/lib/connections/catalogue/registry";
import type { GatewaySettings } from "@/lib/connections/setup/draft";
import { saveGateway } from "@/lib/connections/setup/save-connection";
import { switchWarning } from "@/lib/connections/setup/switch-warning";
import { orgById } from "@/lib/records/orgs/find-org";
import { withOrg } from "./installation";
import { print, type JsonOption } from "./output";

const schema = z.object({
  payment_gateway: z.string().trim().toLowerCase(),
  payment_gateway_config: z.union([z.string(), z.looseObject({})]),
});

async function readSettings(file: string): Promise<GatewaySettings> {
  const text = decodeText(await readFile(file));
  let parsed: unknown;
  try {
    parsed = JSON.parse(text);
  } catch {
    // The parser's own message quotes the text, password and all.
    throw new Error(`${file} is not valid JSON.`);
  }
  const content = schema.safeParse(parsed).data;
  if (!content)
    throw new Error(
      `${file} must hold { "payment_gateway": "${DEFAULT_PROVIDER.id}", "payment_gateway_config": { … } }.`,
    );
  const gateway = content.payment_gateway;
  return { gateway, config: PROVIDERS.get(gateway)?.parseConfig(content.payment_gateway_config) ?? {} };
}

export async function orgGateway(slug: string, options: JsonOption & { file: string }): Promise<void> {
  const settings = await readSettings(options.file);
  await withOrg(slug, async (org, actor) => {
    const warning = await switchWarning(mainConnection(await paymentOrg(org.id)), settings);
    await saveGateway(actor, settings);
    if (warning) console.error(`Warning: ${warning.replace(/\n+/g, " ")}`);
    const summary = gatewaySummary(await orgById(org.id));
    const result = {
      slug,
      mode: summary?.account.mode,
      address: summary?.address,
      routing: summary?.baseUrl ? "proxied" : "direct",
    };
    print(
      options,
      result,
      `Saved. ${org.name} is in ${result.mode} mode, and calls go to ${result.address} (${result.routing}).`,
    );
  });
}
