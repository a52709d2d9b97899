// What the owner changes in Settings.
import { orgById } from "@/lib/records/orgs/find-org";
import { saveProfile } from "@/lib/records/orgs/save-settings";
import { unlessRefused } from "../lookups";

export const ZONES = [
  "America/New_York",
  "America/Los_Angeles",
  "America/Chicago",
  "Pacific/Honolulu",
  "Pacific/Guam",
];

/** Also after a restore, which may bring an earlier time zone back. */
export async function reloadOrg(life) {
  life.org = await orgById(life.org.id);
  life.zones.push({ name: life.org.timeZone, from: Date.now() });
}

async function changeAccount(life, purpose: string) {
  // Stripe is asked whose key it is, and may not answer.
  const account = await unlessRefused(life.owner.changeAccount(purpose));
  if (account)
    life.note(purpose === "church" ? "merchant changed" : "Stripe account changed", `to ${account.key}`);
}

export const SETTINGS = {
  "the owner changes the rules": {
    perDay: 0.04,
    run: async (life) => life.note("rules changed", await life.owner.changeRules()),
  },
  "the church moves to another merchant": { perDay: 0.008, run: (life) => changeAccount(life, "church") },
  "missions move to another Stripe account": {
    perDay: 0.005,
    run: (life) => changeAccount(life, "missions"),
  },
  "the owner changes the time zone": {
    perDay: 0.01,
    async run(life, dice) {
      const timeZone = dice.pick(ZONES.filter((zone) => zone !== life.org.timeZone));
      await saveProfile(life.owner.actor, life.org, { name: life.org.name, timeZone });
      await reloadOrg(life);
      life.note("time zone changed", `to ${timeZone}`);
    },
  },
};
