// The people who give. Each may give at any provider, in cash, and in another system's history.

/** Names have no digits, so a donor's number is spelled in letters. */
const spell = (number: number) => String(number).replace(/\d/g, (digit) => "aeioulmnrs"[digit]);

export function newDonors(count: number) {
  const all = Array.from({ length: count }, (_, number) => ({
    number,
    // The mail service refuses a few of the addresses.
    email: `${number % 40 === 7 ? "gone" : "donor"}${number}@example.org`,
    firstName: "Made",
    lastName: `Up${spell(number)}`,
    address: `192.0.2.${number % 250}`,
    /** Other donors' addresses, at which mail about this donor's gifts may have arrived. */
    aliases: new Set<string>(),
    hasLeft: false,
  }));
  const byEmail = new Map(all.map((donor) => [donor.email, donor]));
  let arrived = 0;
  return {
    count,
    get: (email: string) => byEmail.get(email),
    /** Undefined once all have come. */
    arrive: () => (arrived < count ? all[arrived++] : undefined),
    present: () => all.slice(0, arrived).filter(({ hasLeft }) => !hasLeft),
  };
}
