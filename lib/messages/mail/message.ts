import { readableAccent } from "@/lib/records/orgs/accent";
import type { Organization } from "@/lib/platform/db";

/** All of it is plain text; `renderHtml` does the escaping. */
export interface Message {
  to: string;
  org?: Organization;
  subject: string;
  paragraphs: string[];
  facts?: [label: string, value: string][];
  link?: { label: string; url: string };
  smallPrint?: string[];
  attachment?: { filename: string; content: Buffer };
}

export function renderText({ paragraphs, facts = [], link, smallPrint = [] }: Message): string {
  const blocks = [
    ...paragraphs,
    facts.map(([label, value]) => `${label}: ${value}`).join("\n"),
    link && `${link.label}:\n${link.url}`,
    ...smallPrint,
  ];
  return `${blocks.filter(Boolean).join("\n\n")}\n`;
}

export function escapeHtml(text: string): string {
  return text.replace(
    /[&<>"]/g,
    (character) => ({ "&": "&amp;", "<": "&lt;", ">": "&gt;" })[character] ?? "&quot;",
  );
}

export function renderHtml({ org, paragraphs, facts = [], link, smallPrint = [] }: Message): string {
  const accent = readableAccent(org?.accentColor ?? "#1f6354");
  const cell = "padding:6px 0;border-bottom:1px solid #e6e0d5";
  const rows = facts.map(
    ([label, value]) =>
      `<tr><td style="${cell};color:#5f5a52">${escapeHtml(label)}</td><td style="${cell}" align="right">${escapeHtml(value)}</td></tr>`,
  );
  const button = `display:inline-block;padding:12px 20px;border-radius:8px;background:${accent};color:#fff;text-decoration:none`;
  return [
    `<!doctype html><html lang="en"><body style="margin:0;padding:24px;background:#f8f5ef;color:#22201c;font:16px/1.5 system-ui,sans-serif">`,
    `<div style="max-width:520px;margin:auto;padding:28px;border-radius:12px;background:#fff">`,
    `<h1 style="margin-top:0;font-size:20px;color:${accent}">${escapeHtml(org?.name ?? "Almoner")}</h1>`,
    ...paragraphs.map((text) => `<p>${escapeHtml(text)}</p>`),
    rows.length > 0 ? `<table width="100%" cellspacing="0">${rows.join("")}</table>` : "",
    link ? `<p><a href="${escapeHtml(link.url)}" style="${button}">${escapeHtml(link.label)}</a></p>` : "",
    ...smallPrint.map((text) => `<p style="font-size:13px;color:#5f5a52">${escapeHtml(text)}</p>`),
    "</div></body></html>",
  ].join("\n");
}
