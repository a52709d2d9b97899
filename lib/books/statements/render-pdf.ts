import { buffer } from "node:stream/consumers";
import PDFDocument from "pdfkit";
import { dayIn, formatDay } from "@/lib/input/days";
import { formatMoney } from "@/lib/input/money";
import { addressLines, storedAddress } from "@/lib/input/people";
import { fullName } from "@/lib/input/text";
import { readableAccent } from "@/lib/records/orgs/accent";
import { goodsAndServices, SANDBOX_NOTICE, type Acknowledgment } from "./acknowledgment";
import { fontRuns } from "./fonts";

// US Letter, in points.
const [LEFT, RIGHT, TOP, BOTTOM] = [60, 552, 76, 720];
const [INK, MUTED, RULE] = ["#22201c", "#5f5a52", "#ddd7cc"];
const COLUMNS = [
  { x: LEFT, width: 85 },
  { x: 150, width: 160 },
  { x: 320, width: 140 },
  { x: 462, width: 90, alignRight: true },
];

interface Style {
  x?: number;
  width?: number;
  size?: number;
  bold?: boolean;
  color?: string;
  alignRight?: boolean;
}

/** One line, shrunk if it would not fit: a name on a tax record is never cut short. */
function write(doc: PDFKit.PDFDocument, text: string, y: number, style: Style = {}): void {
  const { x = LEFT, width = RIGHT - LEFT, size = 10, bold = false, color = INK } = style;
  const runs = fontRuns(text, bold).map((run) => ({
    ...run,
    width: doc.font(run.file).fontSize(size).widthOfString(run.text),
  }));
  const natural = runs.reduce((sum, run) => sum + run.width, 0);
  const scale = Math.min(1, width / natural);
  let at = style.alignRight ? x + width - natural * scale : x;
  for (const run of runs) {
    doc
      .font(run.file)
      .fontSize(size * scale)
      .fillColor(color)
      .text(run.text, at, y, { lineBreak: false, baseline: "alphabetic" });
    at += run.width * scale;
  }
}

function rule(doc: PDFKit.PDFDocument, y: number, color = RULE): void {
  doc.moveTo(LEFT, y).lineTo(RIGHT, y).lineWidth(0.75).stroke(color);
}

/** Gives the height at which the table starts. */
function writeHeading(doc: PDFKit.PDFDocument, { org, donor, title, isSandbox }: Acknowledgment): number {
  const accent = readableAccent(org.accentColor);
  let y = TOP;
  doc.rect(0, 0, 612, 10).fill(accent);
  write(doc, org.name, y, { size: 20, bold: true, color: accent });
  y += 4;
  for (const line of [
    ...org.mailingAddress.split("\n"),
    org.contactEmail,
    org.ein && `EIN ${org.ein}`,
  ].filter(Boolean))
    write(doc, line, (y += 14), { color: MUTED });
  write(doc, title, (y += 44), { size: 16, bold: true });
  write(doc, `Issued ${formatDay(dayIn(org.timeZone))}`, y, { color: MUTED, alignRight: true });
  if (isSandbox) write(doc, SANDBOX_NOTICE, (y += 20), { bold: true, color: "#9a3412" });
  write(doc, fullName(donor), (y += 28), { size: 12, bold: true });
  for (const line of [...addressLines(storedAddress(donor.address)), donor.email ?? ""].filter(Boolean))
    write(doc, line, (y += 14));
  return y + 38;
}

export function renderPdf(acknowledgment: Acknowledgment): Promise<Buffer> {
  const { org, donor, gifts, title, totalCents } = acknowledgment;
  const doc = new PDFDocument({
    size: "LETTER",
    margin: 0,
    bufferPages: true,
    lang: "en-US",
    font: fontRuns("A", false)[0]?.file,
    info: { Title: `${title}, ${org.name}` },
  });
  let y = writeHeading(doc, acknowledgment);
  const row = (cells: string[], style: Style = {}): void =>
    cells.forEach((cell, column) => write(doc, cell, y, { ...COLUMNS[column], ...style }));
  const tableHead = (): void => {
    row(["Date", "Fund", "Given by", "Amount"], { bold: true, color: MUTED, size: 9 });
    rule(doc, y + 7, MUTED);
  };
  const makeRoom = (height: number): void => {
    if (y + height <= BOTTOM) return;
    doc.addPage();
    y = TOP;
    tableHead();
  };

  tableHead();
  for (const gift of gifts) {
    makeRoom(36);
    y += 22;
    row([formatDay(gift.date, "short"), gift.fund, gift.method, formatMoney(gift.netCents)]);
    if (gift.refundedCents > 0)
      write(doc, `after a refund of ${formatMoney(gift.refundedCents)}`, (y += 12), {
        size: 8,
        color: MUTED,
        alignRight: true,
      });
    rule(doc, y + 7);
  }
  makeRoom(100);
  y += 26;
  row(["Total", "", "", formatMoney(totalCents)], { bold: true, size: 12 });
  write(doc, goodsAndServices(org), (y += 40));
  write(
    doc,
    "Amounts are net of refunds. Please keep this for your tax records. Thank you for your generosity.",
    y + 16,
  );

  const { count } = doc.bufferedPageRange();
  for (let page = 0; page < count; page++) {
    doc.switchToPage(page);
    write(doc, `${org.name} · ${fullName(donor)} · Page ${page + 1} of ${count}`, 756, {
      size: 8,
      color: MUTED,
    });
  }
  doc.end();
  return buffer(doc);
}
