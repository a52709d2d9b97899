import type { ReactNode } from "react";
import { readSearch, type Search, type SearchParams } from "@/app/_edge/page-props";
import { viewer } from "@/app/_edge/session";
import { NameSelect, WordSelect } from "@/components/dashboard/filter-fields";
import { Section } from "@/components/dashboard/parts";
import { Filters } from "@/components/dashboard/records";
import { ActionButton } from "@/components/ui/action-button";
import { ActionForm } from "@/components/ui/action-form";
import { NumberField } from "@/components/ui/fields";
import {
  mainConnection,
  paymentOrg,
  type PaymentOrg,
  type Rule,
} from "@/lib/connections/accounts/payment-org";
import { namedBy, route, usesRouting } from "@/lib/connections/routing/route-gift";
import { hindrances, routeSentence, ruleSentence } from "@/lib/connections/routing/sentences";
import { parseAmount } from "@/lib/input/money";
import type { Fund } from "@/lib/platform/db";
import { listFunds } from "@/lib/records/funds/funds";
import { addRuleAction, moveRuleUpAction, removeRuleAction } from "./actions";

const KINDS = ["one-time", "recurring"];

function RuleItem({ org, rule, place }: { org: PaymentOrg; rule: Rule; place: number }): ReactNode {
  const values = { orgId: String(org.id), id: rule.id };
  const sentence = ruleSentence(org, rule);
  const hindered = hindrances(org, rule);
  return (
    <li className="stack snug">
      <p>
        <strong>{place}.</strong> {sentence}
      </p>
      {hindered.length > 0 && (
        <p className="notice warn small">
          {hindered.join(", and ")}.
          {hindered.length === namedBy(org, rule).length && " This rule is passed over for now."}
        </p>
      )}
      <div className="row">
        {place > 1 && <ActionButton action={moveRuleUpAction} values={values} label="Move up" />}
        <ActionButton
          action={removeRuleAction}
          values={values}
          label="Remove"
          confirm={{ question: `Remove this rule? ${sentence}`, yes: "Yes, remove it" }}
        />
      </div>
    </li>
  );
}

function Destination({ org, funds, search }: { org: PaymentOrg; funds: Fund[]; search: Search }): ReactNode {
  if (search.amount === undefined) return null;
  const amount = parseAmount(search.amount);
  if (!amount.ok)
    return (
      <p className="notice bad" role="alert">
        {amount.error}
      </p>
    );
  const fund = funds.find(({ id }) => id === search.fund) ?? funds[0];
  const chosen = route(org, {
    cents: amount.value,
    fundId: fund?.id ?? null,
    method: "card",
    recurring: search.frequency === "recurring",
  });
  const [first, fallback] = chosen.candidates;
  return (
    <p className="notice" role="status">
      {routeSentence(org, chosen, first)} {fallback && `If that is down, it goes through “${fallback.name}”.`}
    </p>
  );
}

export default async function RoutingPage(props: SearchParams): Promise<ReactNode> {
  const { orgId, scope } = await viewer("owner");
  const [org, allFunds, search] = await Promise.all([paymentOrg(orgId), listFunds(orgId), readSearch(props)]);
  if (!usesRouting(org))
    return (
      <p className="card empty">
        With one account, every gift goes through it. You can{" "}
        <a href="/dashboard/settings/connections/new">add another</a>.
      </p>
    );

  const main = mainConnection(org);
  const funds = allFunds.filter(({ active }) => active);
  const choices = org.connections.filter(({ enabled, mode }) => enabled && mode === main?.mode);
  return (
    <div className="stack form-width">
      <Section
        title="Rules"
        intro="The first rule that fits a gift decides where it goes. A recurring gift stays where it began."
      >
        <ol className="list" aria-label="Rules">
          {org.rules.map((rule, at) => (
            <RuleItem key={rule.id} org={org} rule={rule} place={at + 1} />
          ))}
          <li className="muted">
            {main?.enabled
              ? `Send ${org.rules.length > 0 ? "every other gift" : "every gift"} through “${main.name}”, the main connection.`
              : "Any other gift is refused, since the main connection is inactive."}
          </li>
        </ol>
      </Section>
      <Section title="Where would a gift like this go?">
        <Filters submit="Check">
          <NameSelect
            name="fund"
            label="To the fund"
            blank={funds[0]?.name}
            of={funds.slice(1)}
            value={search.fund}
          />
          <NumberField name="amount" label="Amount" defaultValue={search.amount ?? "50"} />
          <WordSelect
            name="frequency"
            label="Given"
            blank="One-time"
            words={["recurring"]}
            value={search.frequency}
          />
        </Filters>
        <Destination org={org} funds={funds} search={search} />
      </Section>
      <Section title="Add a rule" intro="Leave blank whatever doesn’t matter.">
        <ActionForm action={addRuleAction} values={scope} submit="Add rule" clears>
          <div className="pair">
            <NameSelect name="fundId" label="Fund" of={funds} />
            <WordSelect name="frequency" label="Kind of gift" words={KINDS} />
            <NumberField name="minCents" label="At least" placeholder="Any amount" />
            <NumberField name="maxCents" label="At most" placeholder="Any amount" />
            <NameSelect name="connectionId" label="Send through" blank="Choose" of={choices} />
            <NameSelect name="fallbackConnectionId" label="If it is down" blank="No fallback" of={choices} />
          </div>
        </ActionForm>
      </Section>
    </div>
  );
}
