import { describe, expect, test } from "vitest";
import { createLink } from "@/lib/auth/links";
import { importGifts } from "@/lib/imports/import-gifts";
import { db } from "@/lib/platform/db";
import { likelyDuplicates } from "@/lib/records/donors/duplicates";
import { newBooks, readCsv, TODAY } from "../support/books";
import { ADDRESS, call, callAction, MONTHLY, newDonor } from "../support/client";
import { APP, cli, mail } from "../support/org";

const person = (firstName: string, lastName = "Lee") => ({ ...newDonor(), firstName, lastName });
const pairs = async (org) =>
  (await likelyDuplicates(org.id)).map(({ donors, reason }) => [
    ...donors.map(({ firstName }) => firstName),
    reason,
  ]);

async function ownPage(org, email: string) {
  let Cookie = `almoner-donor=${await createLink("donor-session", { orgId: org.id, email })}`;
  return {
    read: async () => (await call(`${APP}/give/${org.slug}/me`, { method: "GET", headers: { Cookie } })).text,
    async act(name: string, input: object) {
      const result = await callAction(APP, name, { slug: org.slug, ...input }, Cookie);
      if (result.cookie) Cookie += `; ${result.cookie}`;
      return result;
    },
  };
}

describe("two people at one email address", () => {
  test("each get a receipt in their own name", async () => {
    const { give, receipt, statement } = await newBooks();
    const pat = person("Pat");
    await give({ donor: pat, billingAddress: ADDRESS });
    await mail(pat.email, /receipt/);
    const gift = await give({ donor: { ...pat, firstName: "Sam" }, amount: 40 });
    await expect
      .poll(async () => (await mail(pat.email, /receipt/)).text)
      .toMatch(/Dear Sam Lee,[^]*\$40.00/);
    expect(gift.givenBy).toBe("Sam Lee");
    expect(await receipt(gift.id)).toContain("Sam Lee");
    expect(await receipt(gift.id)).not.toMatch(/Pat|Main St/);
    expect(await statement(gift.donor.id)).toMatch(/Pat Lee .* \$40.00 From Sam Lee Total \$65.00/);
  });

  test.each([
    ["household", /Pat and Sam Lee .* Total \$85.00/],
    ["separate", /Sam Lee .* Total \$60.00/],
  ])("become two donors (%s), whom later gifts and the sign-in link find", async (is, expected) => {
    const { org, give, must, donors, statement, page } = await newBooks();
    const pat = person("Pat");
    const sam = { ...pat, firstName: "Sam" };
    const { donor } = await give({ donor: pat });
    const { recurringGiftId } = await give({ ...MONTHLY, donor: sam, amount: 40 });
    expect(await page("/donors/review")).toMatch(/Sam Lee<\/strong> gave 1 gift from the email address of/);
    await must("sortNameAction", { id: donor.id, name: "Sam Lee", is });
    const later = await give({ donor: { ...sam, firstName: " SAM" }, amount: 20 });
    const [first, second] = await donors();
    expect([first.id, second.email, later.donor.id, later.givenBy]).toEqual([
      donor.id,
      pat.email,
      second.id,
      null,
    ]);
    expect(await statement(second.id)).toMatch(expected);

    const own = await ownPage(org, pat.email);
    expect(await own.read()).toContain("Switch to Sam Lee");
    const stranger = (await give()).donor.id;
    expect((await own.act("showDonorAction", { id: stranger })).status).toBe(404);
    await own.act("showDonorAction", { id: second.id });
    expect((await own.act("cancelOwnGiftAction", { id: recurringGiftId })).ok).toBe(true);
  });

  test("are one when it is a spelling, or a name that was corrected", async () => {
    const { give, must, giftOf } = await newBooks();
    const typo = person("Jhon", "O’Neil");
    const first = await give({ donor: typo });
    const { id } = first.donor;
    await must("correctDonorAction", { id, ...typo, firstName: "John" });
    const nickname = await give({ donor: { ...typo, firstName: "Jack" } });
    const plain = await give({ donor: { ...typo, firstName: "jóhn", lastName: "oneil" } });
    expect([(await giftOf(first.id)).givenBy, nickname.givenBy, plain.givenBy]).toEqual([
      null,
      "Jack O’Neil",
      null,
    ]);
    await must("sortNameAction", { id, name: "Jack O’Neil", is: "same" });
    expect((await giftOf(nickname.id)).givenBy).toBeNull();
  });
});

test("a name alone never picks a donor, by hand or in an import", async () => {
  const { org, owner, form, record, donors } = await newBooks();
  const john = { firstName: "John", lastName: "Smith" };
  const first = await record(john);
  expect(
    (await owner.act("recordGiftAction", form({ firstName: "john", lastName: "SMITH", formKey: "b" })))
      .message,
  ).toContain("already");
  const second = await record({ ...john, isNamesake: "on" });
  const third = await record({ donorId: first.donor.id });
  expect([second.donor.id === first.donor.id, third.donor.id, await pairs(org)]).toEqual([
    false,
    first.donor.id,
    [],
  ]);
  await importGifts(org.actor, "America/New_York", Buffer.from(`Date,Amount,Name\n${TODAY},5,John Smith`), {
    dryRun: false,
  });
  expect(await donors()).toHaveLength(3);
  expect(await pairs(org)).toHaveLength(2);
});

test("blanks are filled from the donor's own gifts, and any other address is only offered", async () => {
  const { org, give, must, donors, page } = await newBooks();
  const pat = person("Pat");
  const elsewhere = { ...ADDRESS, address1: "9 Other Rd" };
  const details = async () => (await donors()).map(({ phone, address }) => [phone, address?.address1])[0];
  const { id } = (await give({ donor: pat, billingAddress: { postalCode: "30101" } })).donor;
  const answer = await org.give({
    donor: { ...pat, firstName: "Stranger", phone: "555-0199" },
    billingAddress: elsewhere,
  });
  expect([await details(), /Pat/.test(answer.text)]).toEqual([["", ""], false]);
  await give({ donor: { ...pat, phone: "555-0100" }, billingAddress: ADDRESS });
  await give({ donor: { ...pat, phone: "555-0111" }, billingAddress: elsewhere });
  expect(await details()).toEqual(["555-0100", "1 Main St"]);

  const shown = "9 Other Rd, Acworth, GA 30101";
  expect(await page(`/donors/${id}`)).toContain(shown);
  await must("answerOfferAction", { id, shown, take: "yes" });
  await give({ donor: pat, billingAddress: { ...ADDRESS, address1: "1 MAIN ST." } });
  expect([await details(), await page("/donors/review")]).toEqual([
    ["555-0100", "9 Other Rd"],
    expect.not.stringContaining("came with"),
  ]);
});

test("duplicates are suggested by name, phone, street or mailbox, and a couple is not", async () => {
  const { org, give, must, donors } = await newBooks();
  const at = (donor, more = {}) => give({ donor, ...more });
  await at({ ...person("Robert", "Ames"), phone: "(770) 555-0101" }, { billingAddress: ADDRESS });
  await at({ ...person("Rob", "Ames"), phone: "+1 770 555 0101" }, { billingAddress: ADDRESS });
  await at({ ...person("Mary", "Ames"), phone: "770-555-0101" }, { billingAddress: ADDRESS });
  await at({ ...person("Zoë", "Young"), email: "zoe.young@example.org" });
  await at({ ...person("Z", "Y"), email: "zoeyoung+church@example.org" });
  expect(await pairs(org)).toEqual([
    ["Robert", "Rob", "phone, street address"],
    ["Zoë", "Z", "mailbox"],
  ]);
  const [robert, rob] = await donors();
  await must("markDistinctAction", { id: rob.id, donorId: robert.id });
  expect(await pairs(org)).toHaveLength(1);
});

describe("a merge", () => {
  test("keeps every gift, recurring gift and address, and is undone with what came since", async () => {
    const { org, give, must, donors, giftOf, page } = await newBooks();
    const [home, work] = [person("Pat"), { ...person("Patricia"), phone: "555-0100" }];
    const kept = await give({ donor: home });
    const moved = await give({ ...MONTHLY, donor: work });
    const [into, from, spouse] = [
      kept.donor.id,
      moved.donor.id,
      (await give({ donor: person("Sam") })).donor.id,
    ];
    await must("correctDonorAction", { id: from, ...work, ...ADDRESS, envelope: "12" });
    await must("joinHouseholdAction", { id: from, donorId: spouse });
    const before = await donors();

    const merge = () => org.api("POST", `/donors/${from}/merge`, { intoId: into });
    const survivor = {
      id: into,
      email: home.email,
      phone: "555-0100",
      envelope: 12,
      address: ADDRESS,
      householdId: before[1].householdId,
    };
    expect([(await merge()).body, (await merge()).body]).toMatchObject([survivor, survivor]);
    expect((await donors()).map(({ id }) => id)).toEqual([into, spouse]);
    const later = await give({ donor: work, amount: 77 });
    await expect.poll(async () => (await mail(work.email, /receipt/)).text).toContain("$77.00");
    await org.merchant.control("clock", { days: 32 });
    await org.reconcile();
    const owners = async () => (await org.gifts()).map(({ donorId }) => donorId);
    expect(await owners()).toEqual([into, into, spouse, into, into]);
    expect([await page(`/donors?q=${work.email}`), await (await ownPage(org, work.email)).read()]).toEqual([
      expect.stringContaining(`/dashboard/donors/${into}`),
      expect.stringContaining("$77.00"),
    ]);
    expect((await org.api("GET", `/donors/${from}`)).body.id).toBe(into);

    expect((await org.api("POST", `/donors/${from}/unmerge`)).status).toBe(200);
    expect([await donors(), await owners()]).toEqual([before, [into, from, spouse, from, from]]);
    expect((await org.api("GET", `/recurring-gifts/${moved.recurringGiftId}`)).body.donor.id).toBe(from);
    expect((await giftOf(later.id)).givenBy).toBeNull();
  });

  test("gives a survivor without an email address the other's, and unwinds a chain in order", async () => {
    const { org, give, record, donors } = await newBooks();
    const [a, b] = [person("A"), person("B")];
    const ids = [
      (await give({ donor: a })).donor.id,
      (await give({ donor: b })).donor.id,
      (await record({ firstName: "C" })).donor.id,
    ];
    const before = await donors();
    const post = async (at: number, what: string, to?: number) =>
      (await org.api("POST", `/donors/${ids[at]}/${what}`, { intoId: ids[to] })).status;
    expect([
      await post(0, "merge", 0),
      await post(0, "merge", 1),
      await post(1, "merge", 0),
      await post(1, "merge", 2),
    ]).toEqual([400, 200, 400, 200]);
    expect(await donors()).toMatchObject([{ id: ids[2], email: b.email }]);
    expect([(await give({ donor: a })).donor.id, (await give({ donor: b })).donor.id]).toEqual([
      ids[2],
      ids[2],
    ]);
    expect([
      await post(0, "unmerge"),
      await post(1, "unmerge"),
      await post(0, "unmerge"),
      await post(0, "unmerge"),
    ]).toEqual([409, 200, 200, 409]);
    expect([await donors(), (await org.gifts()).map(({ donorId }) => ids.indexOf(donorId))]).toEqual([
      before,
      [0, 1, 2, 0, 1],
    ]);
  });

  test("leaves no gift behind when it races with gifts, or with the opposite merge", async () => {
    const { org, give, donors } = await newBooks();
    const people = [person("A"), person("B")];
    const [a, b] = [(await give({ donor: people[0] })).donor.id, (await give({ donor: people[1] })).donor.id];
    const requests = await Promise.all(
      Array.from({ length: 12 }, (_, at) => org.request({ donor: people[at % 2], amount: 30 + at })),
    );
    const gifts = requests.map((request) => org.donate(request));
    await Promise.race(gifts);
    await Promise.all([
      ...gifts,
      org.api("POST", `/donors/${a}/merge`, { intoId: b }),
      org.api("POST", `/donors/${b}/merge`, { intoId: a }),
    ]);
    const [survivor, ...others] = await donors();
    expect([others, await db().donation.count({ where: { donorId: survivor.id } })]).toEqual([[], 14]);
  });
});

test("businesses, envelopes, households and addresses are in the exports", async () => {
  const { org, owner, give, record, must } = await newBooks();
  const [pat, sam] = [person("=Pat"), person("Sam", "Ortiz")];
  const ids = [
    (await give({ donor: pat, billingAddress: ADDRESS })).donor.id,
    (await give({ donor: sam })).donor.id,
  ];
  const shop = (await record({ firstName: "Acme", lastName: "Tools", isBusiness: "on" })).donor.id;
  await record({ donorId: "anonymous", method: "cash" });
  await must("correctDonorAction", { id: ids[1], ...sam, envelope: "#007" });
  await must("joinHouseholdAction", { id: ids[0], donorId: ids[1] });
  expect((await owner.act("correctDonorAction", { id: ids[0], ...pat, envelope: "7" })).message).toBe(
    "Sam Ortiz has that envelope number.",
  );
  expect((await owner.act("joinHouseholdAction", { id: ids[0], donorId: shop })).message).toContain(
    "A business",
  );

  const joint = "'=Pat Lee and Sam Ortiz";
  expect(readCsv((await cli("export-donors", org.slug)).stdout).reverse()).toMatchObject([
    {
      "First Name": "'=Pat",
      "Street Address": "1 Main St",
      "Postal Code": "30101",
      Household: joint,
      "Total Given": "25.00",
    },
    { Envelope: "7", Household: joint, Type: "person" },
    { "First Name": "Acme Tools", "Last Name": "", Type: "business" },
  ]);
  expect(readCsv((await cli("export", org.slug)).stdout).map((row) => [row["First Name"], row.City])).toEqual(
    [
      ["Anonymous", ""],
      ["Acme Tools", ""],
      ["Sam", ""],
      ["'=Pat", "Acworth"],
    ],
  );
});
