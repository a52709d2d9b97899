// With a Base URL, the mode does not change where calls go. So one merchant's sandbox and live connections can be
// one account at the provider, and each then sees the other's gifts.
import { summaryOf } from "@/lib/connections/catalogue/config";
import { hasCredentials, type PaymentConnection } from "./connection";
import { findConnection, type PaymentOrg } from "./payment-org";

export function twinOf(org: PaymentOrg, connectionId: string): PaymentConnection | undefined {
  const own = findConnection(org, connectionId);
  const baseUrl = own && hasCredentials(own) && summaryOf(own).baseUrl;
  if (!baseUrl) return undefined;
  return org.connections.find(
    (other) =>
      other !== own &&
      other.provider === own.provider &&
      other.merchantKey === own.merchantKey &&
      hasCredentials(other) &&
      summaryOf(other).baseUrl === baseUrl,
  );
}

/** What neither has in the books may be real money, so it is the live one's to take in or flag. */
export function leavesStrangersToTwin(org: PaymentOrg, connectionId: string): boolean {
  return twinOf(org, connectionId)?.mode === "production";
}
