import { randomCode } from "@/lib/platform/secrets";

/** An invoice number or contract id: 20 characters, which short gateway fields still hold. */
export function newReference(org: { referencePrefix: string }): string {
  return org.referencePrefix + randomCode(20 - org.referencePrefix.length);
}
