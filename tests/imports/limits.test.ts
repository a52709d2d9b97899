import { strToU8, zipSync } from "fflate";
import { beforeAll, expect, test } from "vitest";
import { findFundColumns } from "@/lib/imports/layout/fund-columns";
import { newImporter } from "../support/imports";

let preview;
beforeAll(async () => {
  ({ preview } = await newImporter());
});

const numbered = (count: number, text: (number: number) => string) =>
  Array.from({ length: count }, (_, number) => text(number));
const inline = (text: string) => `<c t="inlineStr"><is><t>${text}</t></is></c>`;
/** Text with formatting comes in runs, each of them short. */
const RUNS = `<r><t>${"x".repeat(1000)}</t></r>`.repeat(200);

function workbook({ rows = "", strings = "", styles = "", sheets = 1 }) {
  const parts = {
    "xl/workbook.xml": `<workbook>${numbered(sheets, (n) => `<sheet name="S${n}" r:id="s${n}"/>`).join("")}</workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>
      ${numbered(sheets, (n) => `<Relationship Id="s${n}" Type="x/worksheet" Target="${n}.xml"/>`).join("")}
      <Relationship Id="a" Type="x/sharedStrings" Target="strings.xml"/>
      <Relationship Id="b" Type="x/styles" Target="styles.xml"/></Relationships>`,
    "xl/strings.xml": `<sst>${strings}</sst>`,
    "xl/styles.xml": `<styleSheet><cellXfs>${styles}</cellXfs></styleSheet>`,
    "xl/0.xml": `<worksheet><sheetData>${rows}</sheetData></worksheet>`,
  };
  const files = Object.entries(parts).map(([name, xml]) => [name, strToU8(xml)]);
  return zipSync(Object.fromEntries(files), { level: 0 });
}

const csvOf = (columns: number) =>
  `Date,Name,Amount,${numbered(columns - 3, (n) => `C${n}`)}\n1/2/2025,Ann Lee,5${",1".repeat(columns - 3)}`;

test.each([
  ["a CSV file of 1,001 columns", () => csvOf(1001), /Row 1 has too many columns: at most 1,000/],
  [
    "a CSV row that hides its length behind line breaks in cells",
    () => `Date,Name,Amount\n${`${",".repeat(30_000)}"\n"`.repeat(10)}`,
    /Row 2 has too many columns/,
  ],
  [
    "a huge cell in short runs",
    () => workbook({ rows: `<row><c t="inlineStr"><is>${RUNS}</is></c></row>` }),
    /A cell in row 1 is too long: at most 128 kB/,
  ],
  ["a huge shared text", () => workbook({ strings: `<si>${RUNS}</si>` }), /A cell .* is too long/],
  [
    "a row that repeats a long shared text",
    () =>
      workbook({
        strings: `<si><t>${"x".repeat(30_000)}</t></si>`,
        rows: `<row>${'<c t="s"><v>0</v></c>'.repeat(5)}</row>`,
      }),
    /Row 1 is too long: at most 128 kB/,
  ],
  ["too many texts", () => workbook({ strings: "<si/>".repeat(3_000_001) }), /too many distinct texts/],
  ["too many styles", () => workbook({ styles: "<xf/>".repeat(100_001) }), /too many cell styles/],
  ["too many sheets", () => workbook({ sheets: 1001 }), /too many sheets: at most 1,000/],
  [
    "tags that nest without end",
    () => workbook({ rows: `${"<a>".repeat(200)}${"</a>".repeat(200)}` }),
    /damaged/,
  ],
])("%s is refused, and the limit is named", async (_, file, message) => {
  await expect(preview(file())).rejects.toThrow(message);
});

test("a file at the limits is read, and so is one that Excel padded with empty cells", async () => {
  const padding = ",".repeat(16_381);
  const heading = ["Date", "Name", "Amount", "Raw"].map(inline).join("");
  const gift = ["1/2/2025", "Ann Lee", "5", "x".repeat(131_000)].map(inline).join("");
  for (const file of [
    csvOf(1000),
    `Date,Name,Amount${padding}\n1/2/2025,Ann Lee,5${padding}`,
    workbook({ rows: `<row>${heading}</row><row>${gift}</row>` }),
  ])
    expect(await preview(file)).toMatchObject({ imported: 1, totalCents: 500, errors: [] });
});

test("finding the columns that add up to the total reads each cell a few times, however many there are", () => {
  const headings = ["Date", "Total", ...numbered(200, (n) => `C${n}`)];
  let reads = 0;
  // All but the last add up to the total.
  const cells = new Proxy(["1/2/2025", "199", ...numbered(199, () => "1"), "7"], {
    get(row, place) {
      reads += 1;
      return row[place];
    },
  });
  const found = findFundColumns({ headings, sample: [{ cells }] }, { date: 0, amount: 1 }, []);
  expect(found.map(({ fund }) => fund)).toEqual(headings.slice(2, -1));
  expect(reads).toBeLessThan(5 * headings.length);
});
