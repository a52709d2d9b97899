// Tables and inline styles, since many mail programs know nothing else.
import { env } from "@/lib/platform/env";
import { readableAccent } from "@/lib/records/orgs/accent";
import { logoOf } from "@/lib/records/orgs/look";
import { escapeHtml, type Message } from "./message";

const FONT = "font:16px/1.5 system-ui,-apple-system,'Segoe UI',Roboto,Arial,sans-serif";
const MUTED = "color:#5f5a52";
const TABLE = `role="presentation" cellspacing="0" cellpadding="0"`;

function paragraph(text: string, style = ""): string {
  return `<p style="margin:0 0 16px;${style}">${escapeHtml(text)}</p>`;
}

function masthead({ org }: Message, accent: string): string {
  const logo = org && logoOf(org);
  // No height, so that a logo keeps its shape.
  const image = logo
    ? `<td style="padding-right:12px"><img src="${escapeHtml(env().APP_URL + logo.src)}" width="${logo.width}" alt="" style="display:block"></td>`
    : "";
  const name = `<td style="${FONT};font-weight:700;line-height:1.25;color:${accent}">${escapeHtml(org?.name ?? "Almoner")}</td>`;
  return `<table ${TABLE} style="margin-bottom:24px"><tr>${image}${name}</tr></table>`;
}

function factTable({ facts = [] }: Message): string {
  const cell = "padding:10px 0;border-top:1px solid #e6e0d5;font-size:15px";
  const rows = facts.map(
    ([label, value]) =>
      `<tr><th scope="row" align="left" width="42%" style="${cell};padding-right:16px;font-weight:400;${MUTED}">${escapeHtml(label)}</th><td align="right" style="${cell};font-weight:600">${escapeHtml(value)}</td></tr>`,
  );
  return rows.length > 0
    ? `<table width="100%" cellspacing="0" style="margin-bottom:16px">${rows.join("")}</table>`
    : "";
}

export function renderHtml(message: Message): string {
  const { org, subject, heading = subject, notice, paragraphs, link, smallPrint = [] } = message;
  const accent = readableAccent(org?.accentColor ?? "#1f6354");
  const button = `display:inline-block;padding:12px 22px;border-radius:10px;background:${accent};color:#fff;font-weight:600;text-decoration:none`;
  return [
    `<!doctype html><html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">`,
    `<title>${escapeHtml(subject)}</title></head><body style="margin:0;padding:24px 12px;background:#f8f5ef">`,
    `<table ${TABLE} align="center" width="100%" style="max-width:540px;table-layout:fixed;overflow-wrap:break-word">`,
    `<tr><td style="padding:24px 24px 12px;border-top:6px solid ${accent};border-radius:12px;background:#fff;color:#22201c;${FONT}">`,
    masthead(message, accent),
    notice
      ? paragraph(
          notice,
          "padding:10px 14px;border-radius:8px;background:#fcf0cf;color:#5c4300;font-size:14px",
        )
      : "",
    `<h1 style="margin:0 0 16px;font-size:24px;line-height:1.25">${escapeHtml(heading)}</h1>`,
    ...paragraphs.map((text) => paragraph(text)),
    factTable(message),
    link
      ? `<p style="margin:0 0 16px"><a href="${escapeHtml(link.url)}" style="${button}">${escapeHtml(link.label)}</a></p>`
      : "",
    `</td></tr><tr><td style="padding:20px 24px 0;${FONT}">`,
    ...smallPrint.map((text) => paragraph(text, `font-size:13px;${MUTED}`)),
    "</td></tr></table></body></html>",
  ].join("\n");
}
