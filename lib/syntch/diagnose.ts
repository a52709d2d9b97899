import { signIn } from "./authenticate";
import { getBaseUrl, isProxied, merchantKeyOf, modeOf, passwordOf, type SyntchConfig } from "./config";

/** Looks for the mistakes that are most often made when setting Syntch up. */
export async function diagnose(config: SyntchConfig, signInRefused: boolean): Promise<string | null> {
  const mode = modeOf(config);
  const otherMode = mode === "sandbox" ? "production" : "sandbox";
  const other = { ...config, baseUrl: undefined, paymentMode: otherMode, isSandbox: otherMode === "sandbox" };
  if (new URL(getBaseUrl(config)).origin === new URL(getBaseUrl(other)).origin) {
    return `Wrong mode: the organization is in ${mode} mode, but its Base URL is Syntch’s ${otherMode} address.`;
  }
  if (!signInRefused) return null;
  if (passwordOf(config).trim() === merchantKeyOf(config)) {
    return "The merchant key is being used as the password. Syntch signs in with the API user’s username and password.";
  }
  // An organization that routes through a proxy must never call Syntch directly.
  if (isProxied(config))
    return `The username or password is wrong, or the mode is: check that the Base URL leads to Syntch’s ${mode} service.`;
  return (await signIn(other, {})).kind === "signed_in"
    ? `Wrong mode: these are ${otherMode} credentials, and the organization is in ${mode} mode.`
    : null;
}
