import type { ReactNode } from "react";
import { readSearch, type Search, type SearchParams } from "@/app/_edge/page-props";
import { viewer } from "@/app/_edge/session";
import { NameSelect, WordSelect } from "@/components/dashboard/filter-fields";
import { PageHeading, Section } from "@/components/dashboard/parts";
import { Filters } from "@/components/dashboard/records";
import { ActionButton } from "@/components/ui/action-button";
import { ActionForm } from "@/components/ui/action-form";
import { Checkbox, NumberField } from "@/components/ui/fields";
import { canHold, takesDebits } from "@/lib/connections/accounts/connection";
import {
  mainConnection,
  paymentOrg,
  type PaymentOrg,
  type Rule,
} from "@/lib/connections/accounts/payment-org";
import { isToBeHeld, METHODS, namedBy, route, usesRouting } from "@/lib/connections/routing/route-gift";
import { hindrances, routeSentence, ruleSentence } from "@/lib/connections/routing/sentences";
import { takersOf } from "@/lib/connections/routing/ways";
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
  const gift = {
    cents: amount.value,
    fundId: fund?.id ?? null,
    method: search.method === "bank" ? "bank" : "card",
    recurring: search.frequency === "recurring",
  } as const;
  const chosen = route(org, gift);
  const [first, fallback] = takersOf(chosen.candidates, gift.method);
  const [refuser] = first ? [] : chosen.candidates;
  return (
    <p className="notice" role="status">
      {refuser
        ? `It would go through “${refuser.name}”, which takes no bank debits, so only a card is offered.`
        : routeSentence(org, chosen, first)}{" "}
      {fallback && `If that is down, it goes through “${fallback.name}”.`}{" "}
      {isToBeHeld(org, gift) && "It is held for review."}
    </p>
  );
}

export default async function RoutingPage(props: SearchParams): Promise<ReactNode> {
  const { orgId, scope } = await viewer("owner");
  const [org, allFunds, search] = await Promise.all([paymentOrg(orgId), listFunds(orgId), readSearch(props)]);
  const mayHold = org.connections.some(canHold);
  if (!usesRouting(org) && !mayHold)
    return (
      <>
        <PageHeading title="Routing" />
        <p className="card empty">
          With one account, every gift goes through it. You can{" "}
          <a href="/dashboard/settings/connections/new">add another</a>. To hold large gifts for review, first
          run the <a href="/dashboard/settings">go-live checklist</a>.
        </p>
      </>
    );

  const main = mainConnection(org);
  const funds = allFunds.filter(({ active }) => active);
  const takesBank = org.connections.some(takesDebits);
  const choices = org.connections.filter(({ enabled, mode }) => enabled && mode === main?.mode);
  return (
    <>
      <PageHeading title="Routing" />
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
            {takesBank && (
              <WordSelect name="method" label="By" blank="Card" words={["bank"]} value={search.method} />
            )}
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
              <NameSelect
                name="connectionId"
                label="Send through"
                blank="Choose"
                of={choices}
                value={choices.length === 1 ? choices[0]?.id : undefined}
              />
              {choices.length > 1 && (
                <NameSelect
                  name="fallbackConnectionId"
                  label="If it is down"
                  blank="No fallback"
                  of={choices}
                />
              )}
              {takesBank && <WordSelect name="method" label="Given by" words={METHODS} />}
            </div>
            {mayHold && (
              <Checkbox
                name="hold"
                label="Hold these gifts for review"
                hint="A one-time card gift is only authorized. Owners and treasurers are mailed, and have a week to capture or release it."
              />
            )}
          </ActionForm>
        </Section>
      </div>
    </>
  );
}
