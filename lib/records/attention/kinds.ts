interface Kind {
  title: string;
  advice: string;
  /** A state rather than an event: settling it by hand hides it only until it is found to be still true. */
  lasting?: true;
}

// {provider} stands for the provider's name.
const KINDS = {
  unknown_gift: {
    lasting: true,
    title: "A charge’s outcome is still unknown",
    advice:
      "Search {provider}’s portal for the invoice number, and say here whether the card was charged. Until then the donor can’t give this amount again.",
  },
  unknown_refund: {
    lasting: true,
    title: "A refund’s outcome is still unknown",
    advice:
      "Open the gift in {provider}’s portal, and say here whether the money went back. Don’t refund it again before you know.",
  },
  checkout_unread: {
    lasting: true,
    title: "Almoner can’t tell whether a donor paid on {provider}’s page",
    advice: "Almoner keeps asking, and records the gift when it gets through. Check the Gateway page.",
  },
  checkout_differs: {
    title: "{provider} charged another amount than the gift’s",
    advice:
      "The gift is not counted. Adopt the charge as it is, or refund it in {provider}’s dashboard, and tell the donor.",
  },
  disputed: {
    title: "A donor’s bank is disputing a gift",
    advice:
      "Answer it in {provider}’s dashboard before the deadline, or accept it. Writing to the donor often clears it up. If the gift recurs, ask whether they want it cancelled.",
  },
  debit_overdue: {
    lasting: true,
    title: "A bank debit is still processing after ten days",
    advice:
      "Look for it in {provider}’s portal or on the bank statement, and say here whether it was paid. Until then it counts in no total, and its donor has no receipt.",
  },
  stop_stuck: {
    lasting: true,
    title: "A recurring gift could not be stopped after a return",
    advice:
      "Almoner keeps trying. To be sure that it is not billed again, make the contract inactive in {provider}’s portal.",
  },
  hold_unknown: {
    lasting: true,
    title: "Almoner can’t tell whether a hold was captured or released",
    advice: "Search {provider}’s portal for the invoice number, and say here what it shows.",
  },
  holds_unavailable: {
    lasting: true,
    title: "Gifts are being refused, since they can’t be held",
    advice:
      "A routing rule holds them, and their connection can’t. An owner can run its go-live checklist, or remove the rule.",
  },
  renewals_waiting: {
    lasting: true,
    title: "Renewals are due, and can’t be charged",
    advice:
      "Almoner keeps trying, and charges each gift’s latest period when it gets through to {provider}. Check the Gateway page.",
  },
  renewal_held: {
    lasting: true,
    title: "A renewal is held, since it may have been charged before the restore",
    advice: "Search {provider}’s portal for the invoice number, and say here whether the card was charged.",
  },
  schedule_restored: {
    title: "Recurring gifts may have changed since the backup that was restored",
    advice:
      "One that began after the backup is not in the books, and is not charged: invite its donor to set it up again. Where {provider} keeps a copy of a gift’s terms, each such gift is listed here. Where it keeps none, look for them in your team’s email. Changes and cancellations since the backup are then lost too: the donors in the books have been asked to check, and you should make again any that your team made.",
  },
  agreement_lost: {
    title: "A donor set up a recurring gift that the books don’t have",
    advice:
      "It most likely began after the backup that was restored. Almoner won’t charge it. Tell the donor, and invite them to set it up again. Any charges that were made for it are listed separately.",
  },
  gift_dated_ahead: {
    lasting: true,
    title: "A gift is dated in the future",
    advice:
      "The server’s clock was wrong when it was made, so it counts under the wrong day. Whoever runs Almoner can put that right with the command “almoner correct-dates”. If it is a renewal, it was charged early: tell the donor, and offer a refund.",
  },
  schedule_dated_ahead: {
    title: "A recurring gift was charged or changed while the server’s clock was wrong",
    advice:
      "Its next charge may be too far off. Whoever runs Almoner can run “almoner correct-dates”. If the day is still wrong after that, open the gift and change it.",
  },
  hold_released_early: {
    title: "A hold was released while the server’s clock was wrong",
    advice:
      "Nothing was charged, and it can no longer be captured. If you meant to accept the gift, ask the donor to give again.",
  },
  late_charge: {
    title: "A charge turned up after it was counted as not made",
    advice:
      "It is now recorded. Check whether the donor gave again in the meantime, and offer a refund if so.",
  },
  only_at_gateway: {
    title: "{provider} has a charge that the books don’t",
    advice:
      "Find it in {provider}’s portal, to see who gave it. Then adopt it, and it becomes a gift like any other; don’t record it by hand. After a restore, this is a gift that was made since the backup. If it is a mistake, adopt it and refund it.",
  },
  hold_only_at_gateway: {
    title: "{provider} has a hold that the books don’t",
    advice:
      "It was made since the backup that was restored. Adopt it, and then capture or release it. Left alone, it lapses and nothing is charged.",
  },
  import_differs: {
    title: "A gift took the place of an imported copy that differed from it",
    advice:
      "The gift counts once, as {provider} reported it, and the copy is voided. If the file was right about its donor or fund, open the gift and correct it.",
  },
  only_in_books: {
    title: "The books have a charge that {provider}’s report doesn’t",
    advice:
      "Search {provider}’s portal for the transaction. If it isn’t there, mark the gift as not charged and tell the donor.",
  },
  amount_differs: {
    title: "{provider} and the books differ on an amount",
    advice: "Compare the gift with {provider}’s portal, and ask {provider}’s support about the difference.",
  },
  contract_stuck: {
    lasting: true,
    title: "A recurring gift is waiting for {provider}",
    advice: "Almoner keeps trying. Check the Gateway page, or look for the contract in {provider}’s portal.",
  },
  cancel_stuck: {
    lasting: true,
    title: "A cancellation is not confirmed, so the gift may still bill",
    advice:
      "Almoner keeps trying. To be sure, delete the contract in {provider}’s portal, and then say here that it is gone.",
  },
  contract_failed: {
    title: "{provider} refused to set up a recurring gift",
    advice:
      "The first gift stands, and the donor has been told. Invite them to set up the recurring gift again.",
  },
  contract_differs: {
    lasting: true,
    title: "A contract at {provider} is not what the books expect",
    advice: "Open the contract in {provider}’s portal, and correct or delete it.",
  },
  contract_changed: {
    title: "A recurring gift was changed at {provider}",
    advice:
      "Check with the donor that this is what they want, and refund any charge that they didn’t agree to.",
  },
  contract_adopted: {
    title: "A recurring gift was found at {provider}, and added to the books",
    advice:
      "It was most likely begun after the backup that was restored. Its renewals are recorded under the default fund; ask the donor if they meant another.",
  },
  renewal_missing: {
    lasting: true,
    title: "{provider} counts a renewal that its report doesn’t show",
    advice:
      "Almoner keeps asking, and records the renewal when it appears. If this lasts, ask {provider}’s support.",
  },
  renewal_overdue: {
    lasting: true,
    title: "{provider} has not billed a recurring gift that was due",
    advice:
      "Open the contract in {provider}’s portal, and ask {provider}’s support why it is not being billed.",
  },
  charged_twice: {
    title: "{provider} charged for missed periods",
    advice: "The charges are recorded. Ask the donor whether they want them refunded.",
  },
  refund_voided: {
    title: "A refund failed, or was voided at {provider}",
    advice:
      "The gift counts again, and the donor has been told. If they should have the money, refund it again, or pay them another way if {provider} refuses.",
  },
  refund_pending: {
    title: "A refund is pending at {provider}",
    advice:
      "The donor doesn’t have the money yet. If the balance is too low, add funds in {provider}’s dashboard, or wait for new gifts to cover it. Don’t refund it again: Almoner records it when it is paid.",
  },
  refund_not_owed: {
    title: "A pending refund would pay a donor twice",
    advice:
      "Their bank has given them the money since. Cancel the refund in {provider}’s dashboard, or ask {provider}’s support to.",
  },
  refund_failed: {
    title: "A pending refund has failed",
    advice:
      "Nothing went back, and the gift still counts. If the donor should have the money, refund it again.",
  },
  money_lost: {
    title: "A donor got their money back twice",
    advice:
      "It was refunded, and their bank took it back as well, so this is a loss. Almoner doesn’t collect it. Ask the donor to repay it, or send {provider} the proof of the refund. Then settle this with a note.",
  },
  return_contradicted: {
    title: "A gift that was recorded as returned was paid after all",
    advice:
      "It counts again. If the donor has paid twice, refund one debit. If their recurring gift was stopped, resume it. If your bank statement does show the return, record it again.",
  },
  capture_contradicted: {
    title: "A hold that was marked as captured never was",
    advice:
      "Nothing was charged, so the gift no longer counts. Tell the donor that its receipt doesn’t hold, and ask them to give again.",
  },
  payout_failed: {
    title: "A payout from {provider} did not reach the bank",
    advice:
      "Check the bank account’s details in {provider}’s dashboard. The money is safe there, and comes with a later payout. Almoner has taken it out of the bank account in the books until then.",
  },
  journal_restored: {
    title: "The journal may differ from what you last exported",
    advice:
      "If it was exported after the backup was made, those entries may now have other funds or numbers. Once the lost gifts are adopted and the lost corrections made again, delete those entries in QuickBooks, and export their days again. Otherwise, settle this with a note.",
  },
  books_differ: {
    lasting: true,
    title: "The books don’t add up",
    advice:
      "Some totals may be wrong. Whoever runs Almoner can list the differences with “almoner check-books”, and mend them by adding “--repair”.",
  },
  upgrade_corrected: {
    title: "The upgrade corrected a figure",
    advice:
      "The earlier figure was wrong. Correct any report that you made from it, and settle this with a note. A statement that has changed is flagged by itself.",
  },
  poll_failing: {
    lasting: true,
    title: "Almoner can’t read {provider}’s records",
    advice:
      "Nothing is lost: Almoner keeps trying, and catches up when it gets through. Until then, renewals may be missing from the books. Check the Gateway page.",
  },
  poll_blocked: {
    lasting: true,
    title: "Your proxy keeps renewals out of the books",
    advice:
      "{provider} will bill recurring gifts, but Almoner can’t record them or send their receipts. Have the proxy allow report searches and contract reads, or use Almoner’s own proxy. All that was missed is then caught up. Or have Almoner charge the renewals of new gifts, under Settings.",
  },
  credentials_missing: {
    lasting: true,
    title: "An earlier merchant account needs its credentials",
    advice:
      "{provider} may still be billing its recurring gifts, and Almoner can’t record, refund or cancel anything there. An owner can enter its credentials under Settings, Payments; all that was missed is then caught up. If the account is closed, cancel its recurring gifts here and settle what is left by hand.",
  },
  deposit_unmatched: {
    title: "A deposit differs from its gifts",
    advice:
      "First adopt any charge that is listed here. Then open the deposit. Add a gift that was missed, or correct the total if it was miscounted. If the money is another system’s on the same {provider} account, settle this with a note.",
  },
  not_deposited: {
    title: "Online gifts have not reached the bank",
    advice:
      "Look for them on the bank statement. If they aren’t there, ask {provider}’s support why they have not been settled.",
  },
  deposits_unread: {
    lasting: true,
    title: "Almoner can’t read {provider}’s settlements",
    advice:
      "Gifts are recorded as usual, but card deposits are missing from the Deposits page. Almoner tries daily, and catches up when it gets through. If this lasts, ask {provider}’s support whether the API user may read settlement reports.",
  },
  batch_open: {
    lasting: true,
    title: "A batch has been open for a week",
    advice:
      "Its gifts count in no total and on no statement until it is committed. Finish it, or discard it.",
  },
  statements_changed: {
    lasting: true,
    title: "Gifts changed after their statements went out",
    advice: "Send the corrected statements from the Statements page.",
  },
  mail_stuck: {
    lasting: true,
    title: "Email is not going out",
    advice:
      "Receipts and other emails are kept, and go out once this is fixed. Whoever runs Almoner should check its mail settings, and then send a test email from the Messages page.",
  },
  mail_refused: {
    lasting: true,
    title: "An email address was refused",
    advice: "Correct the address, and then choose “Send again” on the Messages page.",
  },
  texts_failing: {
    lasting: true,
    title: "Texts are not getting through",
    advice:
      "The cause is in your texting account, or on the way to it. Once it is fixed, “Send again” on the Messages page sends those that still matter.",
  },
  texts_limited: {
    title: "Texts went unanswered, because of a daily limit",
    advice:
      "The limits keep anybody from running up your bill. If these were your own people, an owner can raise the day’s limit under Settings, Texting.",
  },
} satisfies Record<string, Kind>;

export type AttentionKind = keyof typeof KINDS;

export const ATTENTION_KINDS: Record<AttentionKind, Kind> = KINDS;

export function describeKind(kind: string, provider: string): Pick<Kind, "title" | "advice"> {
  const { title, advice } = ATTENTION_KINDS[kind as AttentionKind];
  return {
    title: title.replaceAll("{provider}", provider),
    advice: advice.replaceAll("{provider}", provider),
  };
}
