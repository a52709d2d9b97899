import type { ReactNode } from "react";
import { currentDonors } from "@/app/_edge/donor";
import { orProblem, readSearch, type Params, type SearchParams } from "@/app/_edge/page-props";
import { orNotFound } from "@/app/_edge/session";
import { ManageRecurring } from "@/components/donor/manage-recurring";
import { PersonFields } from "@/components/donor/person-fields";
import { ActionButton } from "@/components/ui/action-button";
import { ActionForm } from "@/components/ui/action-form";
import { Field } from "@/components/ui/fields";
import { StatusBadge } from "@/components/ui/status-badge";
import { describeMethod, isInKind, publicStatus } from "@/lib/giving/gifts/describe-gift";
import { defaultMode, listGifts, type GiftRow } from "@/lib/giving/gifts/list-gifts";
import { formatDay } from "@/lib/input/days";
import { formatMoney } from "@/lib/input/money";
import { addressLines, storedAddress } from "@/lib/input/people";
import { fullName, listed } from "@/lib/input/text";
import { describeParts } from "@/lib/records/funds/parts";
import { orgBySlug } from "@/lib/records/orgs/find-org";
import { listRecurringGifts } from "@/lib/giving/recurring/list-recurring-gifts";
import { describeCard, describeTerms, LIVE, paidWith } from "@/lib/giving/recurring/recurring-gift";
import { statementYears } from "@/lib/books/statements/statements";
import {
  askForDonorLinkAction,
  cancelOwnGiftAction,
  changeOwnGiftAction,
  leaveAction,
  openOwnCardPageAction,
  saveOwnDetailsAction,
  showDonorAction,
} from "./actions";
import { Texts } from "./texts";

const GIFTS_SHOWN = 10;

function AskForLink({ slug, sent }: { slug: string; sent: boolean }): ReactNode {
  return (
    <section className="card stack">
      <h2>Manage your giving</h2>
      <p>
        See your receipts and statements, and change, pause or cancel a recurring gift. We will email you a
        link; you need no password.
      </p>
      {sent && (
        <p className="notice" role="status">
          If that address has given here, a link is on its way. It works once, within an hour.
        </p>
      )}
      <ActionForm action={askForDonorLinkAction} values={{ slug }} submit="Email me a link" variant="wide">
        <Field name="email" label="Email" type="email" autoComplete="email" />
      </ActionForm>
    </section>
  );
}

function PastGift({ gift, base }: { gift: GiftRow; base: string }): ReactNode {
  return (
    <li className="row spread unbroken">
      <div>
        <p>
          <strong>
            {isInKind(gift) ? gift.description || describeMethod(gift) : formatMoney(gift.amountCents)}
          </strong>{" "}
          to {listed(gift.allocations.map(({ fundName }) => fundName))}{" "}
          {gift.mode === "sandbox" && <StatusBadge status="sandbox" />}
        </p>
        <p className="muted small">
          {formatDay(gift.giftDate, "short")} · {describeMethod(gift)}
          {gift.givenBy && ` · From ${gift.givenBy}`}
          {gift.refundedCents > 0 && ` · ${formatMoney(gift.refundedCents)} refunded`}
          {gift.pendingRefundCents > 0 && ` · a refund of ${formatMoney(gift.pendingRefundCents)} is pending`}
          {gift.counts && gift.disputedCents > 0 && ` · ${formatMoney(gift.disputedCents)} disputed`}
        </p>
      </div>
      {gift.counts ? (
        <a className="button quiet compact" href={`${base}/receipts/${gift.id}`}>
          Receipt
        </a>
      ) : (
        <StatusBadge status={publicStatus(gift)} />
      )}
    </li>
  );
}

export default async function DonorPage(props: Params<"slug"> & SearchParams): Promise<ReactNode> {
  const { slug } = await props.params;
  const { sent, cursor } = await readSearch(props);
  const org = await orNotFound(orgBySlug(slug));
  const [donor, ...others] = await currentDonors(org.id);
  if (!donor) return <AskForLink slug={slug} sent={Boolean(sent)} />;

  const base = `/give/${slug}/me`;
  const mode = defaultMode(org);
  const [recurring, years, gifts] = await Promise.all([
    listRecurringGifts(org.id, { donorId: donor.id, mode, status: { in: LIVE } }, { limit: 200 }),
    statementYears(donor),
    orProblem(() => listGifts(org.id, { donor: donor.id, mode }, { cursor, limit: GIFTS_SHOWN })),
  ]);
  return (
    <>
      <div className="row spread">
        <p>
          Signed in as <strong>{fullName(donor) || donor.email}</strong>
        </p>
        <ActionButton action={leaveAction} values={{}} label="Sign out" />
      </div>
      {others.length > 0 && (
        <div className="notice row small">
          <p>Others give from this email address too.</p>
          {others.map((other) => (
            <ActionButton
              key={other.id}
              action={showDonorAction}
              values={{ slug, id: other.id }}
              label={`Switch to ${fullName(other)}`}
            />
          ))}
        </div>
      )}
      {recurring.items.map((gift) => (
        <section key={gift.id} className="card stack snug">
          <div className="row spread">
            <h2>{describeTerms(gift)}</h2>
            <StatusBadge status={gift.status} />
          </div>
          <p className="muted">
            To {describeParts(gift.shares)}, from{" "}
            {gift.last4 ? describeCard(gift) : `the ${paidWith(gift)} on file`}.
            {gift.nextChargeDate && ` The next charge is on ${formatDay(gift.nextChargeDate)}.`}
          </p>
          {gift.status === "failing" && (
            <p className="notice bad">
              The last charge was declined. Changing the {paidWith(gift)} may help.
            </p>
          )}
          {gift.status === "suspended" && (
            <p className="notice bad">
              This gift has stopped.{" "}
              {gift.ownSchedule
                ? `A new ${paidWith(gift)} starts it again.`
                : `Check its ${paidWith(gift)}, and then resume it.`}
            </p>
          )}
          <ManageRecurring
            gift={gift}
            scope={{ slug }}
            org={org}
            changeAction={changeOwnGiftAction}
            cardPageAction={openOwnCardPageAction}
            cancelAction={cancelOwnGiftAction}
          />
        </section>
      ))}
      {years.length > 0 && (
        <section className="card stack">
          <h2>Statements</h2>
          <ul className="list">
            {years.map(({ year, netCents }) => (
              <li key={year} className="row spread">
                <strong>{formatMoney(netCents)}</strong>
                <a className="button quiet compact" href={`${base}/statements/${year}`}>
                  {year} statement
                </a>
              </li>
            ))}
          </ul>
        </section>
      )}
      <section className="card stack snug">
        <h2>Your details</h2>
        <p className="muted lines">
          {[fullName(donor), ...addressLines(storedAddress(donor.address)), donor.phone, donor.email]
            .filter(Boolean)
            .join("\n")}
        </p>
        <div className="folds">
          <details>
            <summary>Change your name, address or phone</summary>
            <ActionForm
              key={donor.id}
              action={saveOwnDetailsAction}
              values={{ slug, donorId: donor.id }}
              submit="Save details"
            >
              <PersonFields donor={donor} isOwn />
              <p className="hint">
                These go on your statements. To change your email address, ask {org.name}.
              </p>
            </ActionForm>
          </details>
        </div>
      </section>
      <Texts org={org} donor={donor} />
      <section className="card stack">
        <h2>Your gifts</h2>
        {"problem" in gifts ? (
          <p className="notice bad">{gifts.problem}</p>
        ) : (
          <>
            {gifts.items.length === 0 ? (
              <p className="muted">Your gifts will appear here once they are made.</p>
            ) : (
              <ul className="list">
                {gifts.items.map((gift) => (
                  <PastGift key={gift.id} gift={gift} base={base} />
                ))}
              </ul>
            )}
            {gifts.nextCursor && (
              <a className="button quiet" href={`${base}?cursor=${gifts.nextCursor}`}>
                Older gifts
              </a>
            )}
          </>
        )}
      </section>
    </>
  );
}
