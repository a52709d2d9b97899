import type { ReactNode } from "react";
import { viewer } from "@/app/_edge/session";
import { DonorName } from "@/components/dashboard/columns";
import { PageHeading, Section } from "@/components/dashboard/parts";
import { ActionButton } from "@/components/ui/action-button";
import { oneLine, storedAddress } from "@/lib/input/people";
import { fullName, listed } from "@/lib/input/text";
import type { Donor } from "@/lib/platform/db";
import { likelyDuplicates, type Duplicate } from "@/lib/records/donors/duplicates";
import { listOfferedAddresses } from "@/lib/records/donors/offered-address";
import { listOtherNames } from "@/lib/records/donors/other-names";
import { markDistinctAction, mergeDonorsAction } from "../actions";
import { AddressQuestion, NameQuestion } from "../questions";

function Pair({ donors: [older, newer], reason }: Duplicate): ReactNode {
  const orgId = String(older.orgId);
  const side = (kept: Donor, other: Donor): ReactNode => (
    <div className="stack snug">
      <p>
        <DonorName donor={kept} />
        {[oneLine(storedAddress(kept.address)), kept.phone, kept.envelope && `Envelope ${kept.envelope}`].map(
          (fact) =>
            fact && (
              <small key={fact} className="block">
                {fact}
              </small>
            ),
        )}
      </p>
      <div>
        <ActionButton
          action={mergeDonorsAction}
          values={{ orgId, id: other.id, donorId: kept.id, stay: "yes" }}
          label="Merge into this one"
          confirm={{
            question: `Move all that ${other.email ?? fullName(other)} has given to ${kept.email ?? fullName(kept)}? It can be undone.`,
            yes: "Yes, merge them",
            tone: "",
          }}
        />
      </div>
    </div>
  );
  return (
    <li className="stack snug">
      <h3>The same {listed(reason.split(", "))}</h3>
      <div className="pair">
        {side(older, newer)}
        {side(newer, older)}
      </div>
      <div className="row">
        <span className="muted">Or keep both:</span>
        <ActionButton
          action={markDistinctAction}
          values={{ orgId, id: older.id, donorId: newer.id }}
          label="They are two donors"
        />
      </div>
    </li>
  );
}

export default async function ReviewPage(): Promise<ReactNode> {
  const { orgId } = await viewer("finance");
  const [pairs, names, offers] = await Promise.all([
    likelyDuplicates(orgId),
    listOtherNames(orgId),
    listOfferedAddresses(orgId),
  ]);
  return (
    <>
      <PageHeading title="Review donors" />
      {pairs.length + names.length + offers.length === 0 && (
        <p className="card empty">
          Nothing to review. Likely duplicates, shared email addresses and new postal addresses appear here.
        </p>
      )}
      <div className="stack form-width">
        {pairs.length > 0 && (
          <Section title="Likely duplicates" intro="A merge keeps every gift and address, and can be undone.">
            <ul className="list">
              {pairs.map((pair) => (
                <Pair key={pair.donors.map(({ id }) => id).join()} {...pair} />
              ))}
            </ul>
          </Section>
        )}
        {names.length > 0 && (
          <Section
            title="Two names, one email address"
            intro="Until you answer, both are on one statement, which says who gave what."
          >
            <ul className="list">
              {names.map((other) => (
                <NameQuestion key={other.donorId + other.name} orgId={orgId} other={other} />
              ))}
            </ul>
          </Section>
        )}
        {offers.length > 0 && (
          <Section
            title="New postal addresses"
            intro="Anybody can type an address with a gift, so none replaces yours unasked."
          >
            <ul className="list">
              {offers.map((donor) => (
                <AddressQuestion key={donor.id} donor={donor} />
              ))}
            </ul>
          </Section>
        )}
      </div>
    </>
  );
}
