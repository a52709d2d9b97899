// Each system's layout, with made-up rows that come to the same books: Ann Lee gave $60 to Roof and $40 to Camp.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { SYSTEMS } from "@/lib/imports/layout/systems";
import { newImporter } from "../support/imports";

const FILES: [system: string, file: string][] = [
  [
    "ACS",
    `IndvID,Name,Phone,Address1,CSZ,Description,Amount,FullType,PostDate,Reference
    4,"Lee, Ann",,1 Elm St,"Troy, NY 12180",Roof,60,Check,12/31/2025,81
    4,"Lee, Ann",,1 Elm St,"Troy, NY 12180",Camp,40,Cash,12/31/2025,`,
  ],
  [
    "Bloomerang",
    `Name,Account Number,Date,Amount,Type,Fund,Campaign,Appeal,Method
    Ann Lee,4,12/31/2025,$60.00,Recurring Donation Payment,Roof,Annual,,EFT
    Ann Lee,4,12/31/2025,$60.00,Recurring Donation,Roof,Annual,,EFT
    Ann Lee,4,12/31/2025,$40.00,Pledge Payment,Camp,,,Check
    Bo Kim,5,12/31/2025,$40.00,Soft Credit,Camp,,,`,
  ],
  [
    "Breeze",
    `Date,Payment ID,Person ID,First Name,Last Name,Amount,Fund(s),Method ID,Account Number
    12/31/2025,700100,4,Ann,Lee,60.00,Roof,Check,55512
    12/31/2025,700100,4,Ann,Lee,40.00,Camp,Check,55512`,
  ],
  [
    "Church Community Builder",
    `Ind ID,Name,COA Category,Amount,Payment Type,Date,Check Number,Tax Deductible
    4,Ann Lee,Roof,60.00,Online,2025-12-31,,Yes
    4,Ann Lee,Camp,40.00,Online,2025-12-31,,Yes`,
  ],
  [
    "Church Windows",
    `Trans. #,Donation Date,Check #,Amount,Account ID,Account Name,Pymt. Method,Giver Name,Giver #
    31,12/31/2025,81,60.00,1,Roof,Check,"Lee, Ann",4
    ,,,40.00,2,Camp,,,`,
  ],
  [
    "Churchteams",
    `MemberID,FirstName,LastName,EmailAddress,Designation,Amount,Method,Date,Check/Reference Number,TaxDeductible
    4,Ann,Lee,,Roof,60,Check,12/31/2025,81,True
    4,Ann,Lee,,Camp,40,Check,12/31/2025,81,True`,
  ],
  [
    "CiviCRM",
    `Contact ID,Display Name,Financial Type,Date Received,Total Amount,Currency,Contribution Status,Test
    4,Ms. Ann Lee,Roof,2025-12-31 10:00:00,60.00,USD,Completed,0
    4,Ms. Ann Lee,Camp,2025-12-31 10:00:00,40.00,USD,Completed,
    4,Ms. Ann Lee,Camp,2025-12-31 10:00:00,9.00,USD,Pending (Pay Later),0
    4,Ms. Ann Lee,Camp,2025-12-31 10:00:00,8.00,USD,Completed,1`,
  ],
  [
    "Donorbox",
    `Name,Donor Email,Campaign,Amount,Currency,Processing Fee,Net Amount,Donation Type,Donated At,Receipt Id,Status
    Ann Lee,ann@example.org,Roof,60.0,USD,2.0,58.0,stripe,2026-01-01 02:30:00 UTC,900001,paid
    Ann Lee,ann@example.org,Camp,40.0,USD,1.5,38.5,paypal_express,2025-12-31 20:30:00 UTC,900002,paid
    Bo Kim,bo@example.org,Camp,9.0,USD,0.5,8.5,stripe,2025-12-31 20:30:00 UTC,900003,refunded`,
  ],
  [
    "DonorPerfect",
    `gift_id,donor_id,first_name,last_name,record_type,gift_date,amount,gl_code,gift_type
    1,4,Ann,Lee,M,12/31/2025,100.0000,SEE_SPLIT,CK
    2,4,Ann,Lee,G,12/31/2025,60.0000,Roof,CK
    3,4,Ann,Lee,G,12/31/2025,40.0000,Camp,CK
    4,4,Ann,Lee,P,12/31/2025,900.0000,Camp,
    5,5,Bo,Kim,S,12/31/2025,40.0000,Camp,`,
  ],
  [
    "Elvanto",
    `Tax Ded.,Member ID,Person,Email Address,Account / Sub Account,Amount,Method,Transaction Date
    Yes,4,"Lee, Ann",,Roof,60.00,Cash,2025-12-31
    Yes,4,"Lee, Ann",,Camp,40.00,Cash,2025-12-31`,
  ],
  [
    "FellowshipOne",
    `Contributor_ID,Contributor_Name,Preferred_Email,Fund,Fund_Type,Received_Date,Type,Reference,Amount
    4,Ann Lee,,Roof,Contribution,12/31/2025,Credit Card,,60.00
    4,Ann Lee,,Camp,Contribution,12/31/2025,ACH,,40.00`,
  ],
  [
    "Givebutter",
    `Campaign Title,Reference Number,First Name,Last Name,Email,Method,Amount,Fee,Fee Covered,Donated,Payout,Status,Transaction Date (UTC)
    Roof,5000001,Ann,Lee,ann@example.org,card,58.00,2.00,2.00,58.00,58.00,Succeeded,2026-01-01 02:30:00
    Camp,5000002,Ann,Lee,ann@example.org,card,40.00,1.50,0.00,38.50,38.50,Succeeded,2026-01-01 02:31:00
    Camp,5000003,Bo,Kim,bo@example.org,card,9.00,0.50,0.00,8.50,8.50,Authorized,2026-01-01 02:32:00`,
  ],
  [
    "GiveWP",
    `Donation Form,Donation Amount,Donation Date,Donor First Name,Donor Last Name,Test Mode,Donation Status
    Roof,60,"December 31, 2025 9:00 PM",Ann,Lee,FALSE,publish
    Camp,40,"December 31, 2025 9:00 PM",Ann,Lee,FALSE,Completed
    Camp,9,"December 31, 2025 9:00 PM",Bo,Kim,TRUE,Completed`,
  ],
  [
    "GiveWP",
    `Donation ID,First Name,Last Name,Donation Total,Currency Code,Donation Status,Donation Date,Payment Gateway,Form Title
    1,Ann,Lee,60.00,USD,Complete,"December 31, 2025",stripe,Roof
    2,Ann,Lee,40.00,USD,Renewal,"December 31, 2025",stripe,Camp
    3,Bo,Kim,9.00,USD,Complete,"December 31, 2025",Test Donation,Camp`,
  ],
  [
    "Little Green Light",
    `LGL Constituent ID,Constituent Name,LGL Gift ID,Gift Type,Gift Category,Fund,Gift Amount,Gift date
    4,Ann Lee,1,Gift,Donation,Roof,60,2025-12-31
    4,Ann Lee,2,Gift,Pledge Payment,Camp,40,2025-12-31
    4,Ann Lee,3,Installment,,Camp,40,2025-12-31
    5,Bo Kim,4,In Honor of,,Roof,60,2025-12-31`,
  ],
  [
    "PayPal",
    `Date,Time,TimeZone,Name,Type,Status,Currency,Gross,Fee,Net,From Email Address,Transaction ID,Item Title,Reference Txn ID
    12/31/2025,09:00:00,PST,Ann Lee,Donation Payment,Completed,USD,75.00,-2.00,73.00,ann@example.org,1AA111,Roof,
    12/31/2025,09:10:00,PST,Ann Lee,Express Checkout Payment,Completed,USD,40.00,-1.00,39.00,ann@example.org,2BB222,Camp,
    12/31/2025,09:10:00,PST,Ann Lee,Shopping Cart Item,Completed,USD,40.00,,,ann@example.org,2BB222,Camp,
    01/02/2026,09:00:00,PST,Ann Lee,Payment Refund,Completed,USD,-15.00,0.00,-15.00,us@example.org,3CC333,,1AA111
    01/03/2026,09:00:00,PST,Hymnals Inc,PreApproved Payment Bill User Payment,Completed,USD,-9.00,0.00,-9.00,us@example.org,4DD444,,B-1
    01/03/2026,09:00:00,PST,,Bank Deposit to PP Account,Completed,USD,9.00,0.00,9.00,,5EE555,,4DD444
    01/04/2026,09:00:00,PST,,General Currency Conversion,Completed,USD,7.00,0.00,7.00,,6FF666,,`,
  ],
  [
    "Planning Center Giving",
    `id,received_date,donation_amount,amount,fund,payment_source,payment_method,status,donor_id,donor_first_name,donor_last_name
    8800001,2025-12-31,$100.00,$60.00,Roof,Planning Center,card,succeeded,4,Ann,Lee
    8800001,2025-12-31,$100.00,$40.00,Camp,Planning Center,card,succeeded,4,Ann,Lee
    8800002,2025-12-31,$9.00,$9.00,Camp,Planning Center,ach,pending,5,Bo,Kim`,
  ],
  [
    "Pushpay",
    `Transaction ID,Received On,Status,Amount,Fund Name,Fund Code,Payer ID,Your ID,First Name,Last Name
    6600001,31-Dec-25,Success,60.00,Roof,1,4,,Ann,Lee
    6600002,31-Dec-25,Success,40.00,Camp,2,4,12,Ann,Lee
    6600003,31-Dec-25,Processing,9.00,Camp,2,5,,Bo,Kim`,
  ],
  [
    "QuickBooks Online",
    `Sales by Customer Detail
    ,Date,Transaction Type,Num,Product/Service,Amount,Balance
    Ann Lee
    ,12/30/2025,Invoice,10,Camp,500.00,500.00
    ,12/31/2025,Sales Receipt,11,Roof,60.00,560.00
    ,12/31/2025,Sales Receipt,11,Camp,45.00,605.00
    ,01/02/2026,Credit Memo,12,Camp,-5.00,600.00
    Total for Ann Lee,,,,,$600.00`,
  ],
  [
    "QuickBooks Online",
    `,Transaction date,Transaction type,Num,Product/Service full name,Amount
    Ann Lee
    ,12/31/2025,Deposit,,Roof,60.00
    ,12/31/2025,Sales Receipt,11,Camp,40.00`,
  ],
  [
    "QuickBooks Online",
    `,Date,Transaction Type,Num,Customer,Sales Price,Amount
    Roof
    ,12/31/2025,Sales Receipt,11,Ann Lee,60.00,60.00
    Total for Roof,,,,,,$60.00
    Camp
    ,12/31/2025,Sales Receipt,11,Ann Lee,40.00,40.00`,
  ],
  [
    "Raiser’s Edge",
    `Gf_Date,Gf_Amount,Gf_Type,Gf_Fund,Gf_CnBio_Name,Gf_CnBio_ID
    12/31/2025,$60.00,Cash,Roof,Ann Lee,4
    12/31/2025,$40.00,Pay-Cash,Camp,Ann Lee,4
    12/31/2025,$40.00,Recurring Gift,Camp,Ann Lee,4`,
  ],
  [
    "Raiser’s Edge",
    `Constituent ID,Name,Gift Date,Gift Type,Gift Amount,Fund Description
    4,Ann Lee,12/31/2025,Recurring Gift Pay-Cash,$60.00,Roof
    4,Ann Lee,12/31/2025,MG Pay-Cash,$40.00,Camp
    4,Ann Lee,12/31/2025,MG Pledge,$40.00,Camp`,
  ],
  [
    "Rock RMS",
    `Transaction Type,Remote ID,First Name,Last Name,Fund,Amount,Currency Type,Received At
    Contribution,4,Ann,Lee,Roof,60,Credit Card,12/31/2025
    Contribution,4,Ann,Lee,Camp,40,Check,12/31/2025`,
  ],
  [
    "Salesforce",
    `Opportunity Name,Account Name,Primary Contact,Amount,Close Date,Stage,Primary Campaign Source
    A,Lee Household,Ann Lee,60,12/31/2025,Closed Won,Roof
    B,Lee Household,Ann Lee,40,12/31/2025,Posted,Camp
    C,Kim Household,Bo Kim,9,12/31/2025,Prospecting,Camp`,
  ],
  [
    "Stripe",
    `id,Created (UTC),Amount,Amount Refunded,Currency,Statement Descriptor,Status,Dispute Status,Card Name,Customer ID,Customer Email,fund (metadata)
    ch_100001,2026-01-01 02:30,75.00,15.00,usd,US,Paid,,Ann Lee,cus_1,ann@example.org,Roof
    ch_100002,2026-01-01 02:31,40.00,0.00,usd,US,Paid,won,A LEE,cus_2,ann@example.org,Camp
    ch_100003,2026-01-01 02:32,9.00,0.00,usd,US,Paid,lost,Bo Kim,cus_3,bo@example.org,Camp`,
  ],
  [
    "Stripe",
    `id,Type,Source,Amount,Fee,Net,Currency,Created (UTC),Available On (UTC),Customer Name,fund (metadata)
    txn_1,charge,ch_100001,75.00,2.00,73.00,usd,2026-01-01 02:30,2026-01-03 00:00,Ann Lee,Roof
    txn_2,charge,ch_100002,40.00,1.00,39.00,usd,2026-01-01 02:31,2026-01-03 00:00,Ann Lee,Camp
    txn_3,refund,ch_100001,-15.00,0.00,-15.00,usd,2026-01-02 02:30,2026-01-03 00:00,,
    txn_4,payout,po_100001,-97.00,0.00,-97.00,usd,2026-01-04 02:30,2026-01-04 00:00,,`,
  ],
  [
    "Subsplash",
    `Gift ID,Donor ID,First name,Last name,Fund,Gross amount,Fee,Net amount,Transaction date,Status
    1,4,Ann,Lee,Roof,60.00,2.00,58.00,12/31/2025,Transferred
    2,4,Ann,Lee,Camp,40.00,1.00,39.00,12/31/2025,Processed
    3,5,Bo,Kim,Camp,9.00,0.50,8.50,12/31/2025,Failed`,
  ],
  [
    "Tithe.ly",
    `Transaction ID,Amount,Net Amount,Fees,Covered Fees,First Name,Last Name,Giving Type,Transaction Date
    1,60.00,58.00,2.00,Yes,Ann,Lee,Roof,12/31/2025
    2,40.00,39.00,1.00,No,Ann,Lee,Camp,12/31/2025`,
  ],
  [
    "TouchPoint",
    `NonTaxDed,PeopleId,Name,Fund,ContributionAmount,ContributionType,ContributionDate,CheckNo
    False,4,Ann Lee,Roof,60,Check/Cash,12/31/2025,81
    False,4,Ann Lee,Camp,40,Online,12/31/2025,
    False,4,Ann Lee,Camp,900,Pledge,12/31/2025,`,
  ],
  [
    "Venmo",
    `Account Activity
    ,ID,Datetime,Type,Status,Fund,From,To,Amount (total),Amount (tip),Amount (fee),Beginning Balance
    ,,,,,,,,,,,$0.00
    ,4000001,2026-01-01T02:30:00,Payment,Complete,Roof,Ann Lee,Us,+ $60.00,,,
    ,4000002,2026-01-01T02:31:00,Payment,Complete,Camp,Ann Lee,Us,+ $40.00,,,
    ,4000003,2026-01-02T02:30:00,Payment,Complete,,Us,Ann Lee,- $9.00,,,
    ,4000004,2026-01-03T02:30:00,Standard Transfer,Issued,,,,- $91.00,,,`,
  ],
];

test.each(FILES)("%s, layout %#", async (system, file) => {
  const books = await newImporter();
  const result = await books.must(file);
  const parts = (await books.gifts()).flatMap((gift) =>
    gift.replace("2025-12-31 Ann Lee: ", "").split(" + "),
  );
  expect([result.system, parts.sort(), await books.names()]).toEqual([
    system,
    ["Camp 40", "Roof 60"],
    ["Ann Lee"],
  ]);
  const [asTabs, inCapitals] = [file.replace(/,(?=([^"]*"[^"]*")*[^"]*$)/g, "\t"), file.toUpperCase()];
  for (const again of [file, Buffer.from(asTabs.replace(/^ +/gm, "")), inCapitals])
    expect((await books.must(again)).importId).toBeNull();
});

test("every layout is tried, and every system is in the manual", () => {
  const names = SYSTEMS.filter(({ isOwn }) => !isOwn).map(({ name }) => name);
  expect(FILES.map(([system]) => system)).toEqual(names);
  expect(names.filter((name) => !readFileSync("docs/importing.md", "utf8").includes(name))).toEqual([]);
});
