// Staff merge donors, undo that, and erase those who ask.
import { eraseDonor } from "@/lib/books/corrections/erase-donor";
import { mergeDonors, undoMerge } from "@/lib/records/donors/merge-donors";
import { donorIdOf, isDone, pickListedDonor } from "../lookups";
import { survivorOf } from "../model/records";

async function merge(life, dice) {
  const from = await pickListedDonor(life, dice);
  const into = await pickListedDonor(life, dice);
  if (!from || !into || from.id === into.id) return;
  await mergeDonors(life.staff, from.id, into.id);
  life.records.mergedInto[from.email] = into.email;
  for (const donor of life.donors.present())
    if (survivorOf(life.records, donor.email) === into.email) donor.aliases.add(into.email);
  life.note("donors merged", `into ${into.email}`, from.email);
}

async function unmerge(life, dice) {
  const { mergedInto, erased } = life.records;
  const email = dice.pick(Object.keys(mergedInto).filter((each) => !erased[each]));
  if (!email || !(await isDone(undoMerge(life.staff, await donorIdOf(life, email))))) return;
  life.note("merge undone", `from ${mergedInto[email]}`, email);
  delete mergedInto[email];
}

/** They give no more, even if a restore brings their record back. */
async function erase(life, dice) {
  const chosen = await pickListedDonor(life, dice);
  if (!chosen) return;
  const members = life.donors
    .present()
    .filter(({ email }) => survivorOf(life.records, email) === chosen.email);
  const ids = {};
  for (const { email } of members) ids[email] = await donorIdOf(life, email);
  // Staff first see that all of the donor's money is in the books, since nothing can be given to them afterwards.
  if ([...life.watched].some(({ agreement }) => ids[agreement.email])) return;
  if (!(await isDone(eraseDonor(life.staff, chosen.id)))) return;
  Object.assign(life.records.erased, ids);
  for (const member of members) member.hasLeft = true;
  life.note("donor erased", "", chosen.email);
}

export const DONOR_RECORDS = {
  "staff merge two donors": { perDay: 0.05, run: merge },
  "staff undo a merge": { perDay: 0.035, run: unmerge },
  "staff erase a donor": { perDay: 0.035, run: erase },
};
