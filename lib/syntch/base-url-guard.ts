import { addressProblem } from "@/lib/platform/address-guard";
import { PRODUCTION_BASE_URL, SANDBOX_BASE_URL } from "./config";

const SYNTCH_ORIGINS = [PRODUCTION_BASE_URL, SANDBOX_BASE_URL].map((url) => new URL(url).origin);
const SETTING = "GATEWAY_ALLOWED_ORIGINS or SYNTCH_ALLOWED_ORIGINS";

/** Whoever is at the Base URL receives card numbers, the password and the proxy secret. Null when it may. */
export function baseUrlProblem(baseUrl: string, allowedOrigins: readonly string[]): string | null {
  if (!URL.canParse(baseUrl)) return "is not a valid address";
  const url = new URL(baseUrl);
  if (allowedOrigins.length > 0 && ![...allowedOrigins, ...SYNTCH_ORIGINS].includes(url.origin)) {
    return `is not on an origin listed in ${SETTING}`;
  }
  const problem = addressProblem(url, allowedOrigins);
  return problem && `${problem}, unless ${SETTING} lists its origin`;
}
