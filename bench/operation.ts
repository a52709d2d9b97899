// Runs one operation in a fresh process, and prints how long it took, without the start-up.
import { importGifts } from "@/lib/books/imports/import-gifts";
import { compareBooks } from "@/lib/books/reconcile/compare-books";
import { foldTotals } from "@/lib/books/reports/overview";
import { refreshSpans } from "@/lib/records/donors/spans";
import { mainConnection, paymentOrg } from "@/lib/connections/accounts/payment-org";
import { syncContracts } from "@/lib/giving/recurring/sync-contracts";
import { timed } from "./measure";

const [name, orgId, size] = process.argv.slice(2);
const org = await paymentOrg(orgId);
const rows = Array.from(
  { length: Number(size ?? 0) },
  (_, n) =>
    `${1 + (n % 12)}/${1 + (n % 28)}/2020,"$${10 + (n % 900)}.50",import${Math.floor(n / 10)}@example.org,First,Last${Math.floor(n / 10)},Fund ${n % 4}`,
);
const file = Buffer.from(`Date,Amount,Email,First Name,Last Name,Fund\n${rows.join("\n")}`);

const operations = {
  import: async () =>
    (await importGifts({ orgId: org.id, name: "bench" }, org.timeZone, file, { dryRun: false })).imported ===
    rows.length,
  compare: async () => (await compareBooks(org, mainConnection(org))).kind === "ok",
  sync: async () => (await syncContracts(org, mainConnection(org))).kind === "ok",
  fold: () =>
    foldTotals()
      .then(refreshSpans)
      .then(() => true),
};
console.log(
  await timed(async () => (await operations[name]()) || Promise.reject(new Error(`${name} failed.`))),
);
process.exit();
