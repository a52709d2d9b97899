import { randomCode } from "@/lib/platform/secrets";

/** Short gateway fields still hold this many characters. */
const LENGTH = 20;

/** An invoice number, or the id of a contract that begins without a charge. */
export function newReference(org: { referencePrefix: string }): string {
  return org.referencePrefix + randomCode(LENGTH - org.referencePrefix.length);
}

/** Made from the first gift's invoice number, so that after a restore the two find each other. */
export function contractReferenceFor(invoiceNumber: string): string {
  return `${invoiceNumber}R`;
}

export function showsFirstCharge(contractReference: string): boolean {
  return contractReference.length === LENGTH + 1;
}
