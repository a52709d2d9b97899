// What the mail service must have accepted about a payment. Each check gives false while the mail may yet come.
import { DAY } from "../clock";
import { OWNER } from "../installation";
import { dollars } from "../lookups";
import { Breach } from "../model/breach";
import { daysApart } from "../model/days";

/** Mail goes to whichever record has the gift when it is sent. */
function addressesOf(life, { agreement: { email } }): string[] {
  const addresses = new Set([email]);
  for (const address of addresses) life.donors.get(address).aliases.forEach((alias) => addresses.add(alias));
  return [...addresses];
}

/** Other merchants' payments whose receipts read the same, since every merchant counts from the same number. */
function lookAlikesOf(life, payment, addresses: string[]) {
  const { id, cents } = payment.seen;
  return life.payments.filter(
    ({ account, agreement, seen, day }) =>
      account !== payment.account &&
      addresses.includes(agreement.email) &&
      day === payment.day &&
      seen?.id === id &&
      seen.cents === cents &&
      seen.wasPaid,
  );
}

export function checkReceipt(life, payment, gift, items): boolean {
  const { id, cents, wasPaid } = payment.seen;
  const addresses = addressesOf(life, payment);
  const refuse = (why: string) => {
    throw new Breach(
      "one receipt or a visible failure",
      `Payment ${payment.key} ${why}.`,
      payment.agreement.email,
    );
  };
  // The same donor may have given as much under the same id at another merchant. The day or the card may tell them apart.
  const nearby = (life.mailbox.receipts.get(`${cents} ${id}`) ?? []).filter(
    ({ to, at, day }) => addresses.includes(to) && at >= payment.at && daysApart(payment.day, day) < 14,
  );
  const ofItsCard = nearby.filter(({ last4 }) => last4 === payment.last4);
  const receipts = ofItsCard.length > 0 ? ofItsCard : nearby;
  // A restore forgets what was mailed since its backup.
  const remembered = receipts.filter(
    ({ at }) => !life.restores.some(({ from, to }) => at >= from && at <= to),
  );
  if (remembered.length > 1 && remembered.length > 1 + lookAlikesOf(life, payment, addresses).length)
    refuse(`has receipts of ${receipts.map(({ at }) => new Date(at).toISOString())}`);
  if (receipts.length > 0 && !wasPaid) refuse("has a receipt, and was never paid");
  if (remembered.some(({ day }) => day !== gift.day))
    refuse(`is dated ${gift.day}, and its receipt ${remembered[0].day}`);
  if (receipts.length > 0 || gift.status !== "succeeded" || !gift.email) return true;
  if (gift.receipt === "failed")
    return (
      items.some(({ kind, subject }) => kind === "mail_refused" && addresses.includes(subject)) ||
      refuse("has a refused receipt that nobody was told of")
    );
  if (gift.receipt === "queued" && items.some(({ kind, isOpen }) => kind === "mail_stuck" && isOpen))
    return false;
  // Erasing a donor drops the letters that never reached them, also of a gift that was moved to somebody else.
  if (gift.receipt === "dropped" && addresses.some((email) => life.donors.get(email).hasLeft)) return true;
  // A receipt is dropped if its gift doesn't stand when it is sent.
  const wasTakenBack = gift.everRefunded || payment.disputes?.length > 0 || payment.wasCalledReturned;
  return wasTakenBack || refuse(`has no receipt, and the books call it ${gift.receipt ?? "nothing"}`);
}

/** Donors hear of a return and of a hold's end, and staff of a return and of a hold. */
export function checkNews(life, payment): boolean {
  const { mailbox, weather } = life;
  const { status, cents } = payment.seen;
  const addresses = addressesOf(life, payment);
  const canBeReached = !addresses.some((email) => email.startsWith("gone") || life.donors.get(email).hasLeft);
  const donorHeard = (words: RegExp) =>
    !canBeReached || addresses.some((email) => mailbox.wasTold(email, words, payment.at));
  const staffHeard = (news: string) =>
    mailbox.wasTold(OWNER, new RegExp(`\\$${dollars(cents).replace(".", "\\.")} .* ${news}`), payment.at);
  const isTold = {
    returned: () => donorHeard(/was returned/) && staffHeard("was returned"),
    held: () => staffHeard("(is held|will soon lapse)"),
    released: () => donorHeard(/has ended/),
  }[status];
  if (!isTold || isTold()) return true;
  const isDue =
    weather.mailHasWorked(2) &&
    weather.isCalmAt(payment.account, 2) &&
    Date.now() - payment.watchedSince >= 2 * DAY;
  if (isDue)
    throw new Breach(
      "people are told",
      `Payment ${payment.key} is ${status} in silence.`,
      payment.agreement.email,
    );
  return false;
}
