// The owner's settings. The church and its school each have a Syntch merchant with contracts, and the church moves
// between two. Missions and the camp go to Stripe, and the building fund to a merchant whose renewals are Almoner's.
import { providerById } from "@/lib/connections/catalogue/registry";
import { saveRules } from "@/lib/connections/routing/save-rules";
import { addConnection, changeConnection, saveGateway } from "@/lib/connections/setup/save-connection";
import { db } from "@/lib/platform/db";
import { pass, SECOND } from "./clock";
import { connectionIdOf } from "./lookups";
import { addForeignContract } from "./providers/contracts";
import { newStripeAccount } from "./providers/stripe";
import { newSyntchAccount } from "./providers/syntch";

/** A one-time card gift of this much is only held, until staff accept it. */
export const HELD_FROM_CENTS = 50_000;

const FUNDS = ["Tithes", "Youth", "School", "Missions", "Camp", "Building"];

async function addFunds(orgId: number) {
  const funds = {};
  for (const name of FUNDS) {
    const fund = await db().fund.create({ data: { orgId, name, deductible: name !== "Camp" } });
    funds[name.toLowerCase()] = fund.id;
  }
  return funds;
}

function thinkOfRules(funds, dice) {
  const rule = (when, to: string, orElse?: string) => ({
    when,
    to,
    orElse: dice.chance(0.7) ? orElse : undefined,
  });
  const large = { minCents: dice.between(100, 350) * 100, recurring: dice.chance(0.5) };
  const missions = rule({ fundId: funds.missions }, "missions", dice.chance(0.4) ? "church" : undefined);
  const rules = [
    rule({ fundId: funds.school }, "school", "church"),
    missions,
    { ...missions, when: { fundId: funds.camp } },
    rule({ fundId: funds.building }, "building"),
    ...(dice.chance(0.4) ? [rule(large, "school", "church")] : []),
    ...(dice.chance(0.8) ? [rule({}, "church", "school")] : []),
  ];
  const held = { minCents: HELD_FROM_CENTS, recurring: false };
  const holds = rules.map((each) => ({ ...each, when: { ...each.when, ...held }, hold: true }));
  // Each fund's own rule for holds comes first. The last is for the funds that have none.
  return [...holds.filter(({ when }) => when.fundId), { when: held, to: "church", hold: true }, ...rules];
}

export async function newOwner(life) {
  const dice = life.diceFor("owner");
  const actor = { orgId: life.org.id, name: "the owner" };
  // At this pace renewals go one after another, so that a seed always plays the same.
  for (const id of ["stripe", "syntch"]) providerById(id).renewalsPerSecond.production = 1;
  const funds = await addFunds(life.org.id);
  const inUse = {
    church: newSyntchAccount(life, "2001", true),
    school: newSyntchAccount(life, "2002", true),
    building: newSyntchAccount(life, "2004", false),
    missions: newStripeAccount(life, "first"),
  };
  const spare = { church: newSyntchAccount(life, "2003", true), missions: newStripeAccount(life, "second") };
  let rules = thinkOfRules(funds, dice);

  function open(account) {
    if (life.accounts.includes(account)) return;
    life.accounts.push(account);
    if (account.hasContracts) addForeignContract(life, account);
  }

  async function putRules() {
    // Stands in for the go-live checklist, which would leave charges of its own.
    await db().connection.updateMany({ data: { holdsProved: true } });
    const ids = {};
    for (const [purpose, account] of Object.entries(inUse)) ids[purpose] = await connectionIdOf(account);
    await saveRules(actor, {
      rules: rules.map(({ when, to, orElse, hold }) => ({
        when,
        hold,
        connectionId: ids[to],
        fallbackConnectionId: ids[orElse],
      })),
    });
  }

  /** Also after a restore, which forgets whatever was entered since its backup. */
  async function enterSettings() {
    await saveGateway(actor, inUse.church.settings);
    for (const account of life.accounts) {
      await pass(SECOND);
      const id = (await connectionIdOf(account)) ?? (await addConnection(actor, account.settings));
      await changeConnection(actor, id, { enabled: Object.values(inUse).includes(account) });
    }
    await putRules();
  }

  Object.values(inUse).forEach(open);
  await enterSettings();
  return {
    actor,
    funds,
    enterSettings,
    /** The account that the owner means a gift to go to, while nothing is down. */
    accountFor({ cents, fundId, recurring }) {
      const fits = ({ when }) =>
        (when.fundId ?? fundId) === fundId &&
        cents >= (when.minCents ?? 0) &&
        (when.recurring ?? recurring) === recurring;
      return inUse[rules.find(fits)?.to ?? "church"];
    },
    /** Gives the new rules in words. */
    async changeRules() {
      rules = thinkOfRules(funds, dice);
      await putRules();
      return rules.flatMap(({ to, orElse, hold }) => (hold ? [] : `${to} or ${orElse ?? "none"}`)).join(", ");
    },
    /** `purpose` is "church" or "missions". Gives the account that takes over. */
    async changeAccount(purpose: string) {
      const old = inUse[purpose];
      const next = spare[purpose];
      await changeConnection(actor, await connectionIdOf(old), { settings: next.settings });
      inUse[purpose] = next;
      spare[purpose] = old;
      open(next);
      await putRules();
      return next;
    },
  };
}
