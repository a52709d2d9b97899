import { z } from "zod";
import { optionalField, type Field } from "@/lib/input/field";
import { reject } from "@/lib/input/parsed";
import { parseWebAddress } from "@/lib/input/web-address";
import { providerUrlProblem } from "@/lib/platform/address-guard";
import { gatewayOrigins } from "@/lib/platform/env";
import type { GatewayConfig } from "./provider";

const anyObject = z.record(z.string(), z.unknown());

/** Database drivers hand back JSON either parsed or as text. */
export function parseStoredConfig(raw: unknown): GatewayConfig {
  let value = raw;
  if (typeof raw === "string") {
    try {
      value = raw.trim() === "" ? null : JSON.parse(raw);
    } catch {
      // The parser's own message quotes the text, password and all.
      throw new Error("The gateway config is not valid JSON.");
    }
  }
  if (value === null || value === undefined) return {};
  const object = anyObject.safeParse(value);
  if (!object.success) throw new Error("The gateway config must be a JSON object.");
  return object.data;
}

/** A setting that is off unless it says otherwise. Off is not stored. */
export function configToggle(name: string): z.ZodType<true | undefined> {
  return z
    .union([z.boolean(), z.stringbool()], `${name} must be true or false.`)
    .nullish()
    .transform((isOn) => isOn || undefined);
}

/** An optional Base URL. `ownUrl` is the provider's own. */
export function configBaseUrl(ownUrl: string): Field<string | undefined> {
  return optionalField((typed) => {
    const parsed = parseWebAddress(typed, "Base URL");
    const problem = parsed.ok && providerUrlProblem(parsed.value, gatewayOrigins(), [ownUrl]);
    return problem ? reject(`Base URL ${problem}.`) : parsed;
  });
}
