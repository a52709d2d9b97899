import * as z from "zod/mini";
import { parseTimeZone } from "@/lib/input/days";
import { checkbox, field, optionalField } from "@/lib/input/field";
import { parseAmount, parseCents, withinLimits } from "@/lib/input/money";
import { accept, reject, type Parsed } from "@/lib/input/parsed";
import { textField } from "@/lib/input/people";
import { parseEmail } from "@/lib/input/text";
import { transaction, type Organization, type Tx } from "@/lib/platform/db";
import { invalidField, parseOrRefuse } from "@/lib/platform/refusal";
import { sha256 } from "@/lib/platform/secrets";
import { audit, type Actor } from "@/lib/records/history/audit";
import { prepareLogo } from "@/lib/records/pictures/prepare-picture";

export const orgNameField = textField("the organization’s name", { required: true, max: 120 });

const limit = field((typed) => parseAmount(typed, { minCents: 1, maxCents: 1_000_000_000 }));

function parseEach<T>(typed: string, most: number, parse: (item: string) => Parsed<T>): Parsed<T[]> {
  const items = typed
    .split(/[,;]?\s+|;/)
    .filter(Boolean)
    .map(parse);
  if (items.length > most) return reject(`Give at most ${most}.`);
  return (
    items.find((item) => !item.ok) ??
    accept([...new Set(items.flatMap((item) => (item.ok ? [item.value] : [])))])
  );
}

/** These go into a Content-Security-Policy header, so nothing but an origin's own characters may pass. */
function parseOrigin(typed: string): Parsed<string> {
  const origin = typed.toLowerCase().replace(/\/$/, "");
  return /^https?:\/\/(\*\.)?[a-z\d.-]+(:\d{1,5})?$/.test(origin)
    ? accept(origin)
    : reject("Give each site like https://www.example.org, with no path.");
}

function parsePresets(typed: string): Parsed<number[]> {
  // "10,25" would read as $10.25.
  return /\d,\d\d?(?!\d)/.test(typed)
    ? reject("Put spaces between the amounts, like 10 25 50.")
    : parseEach(typed, 6, parseAmount);
}

function parseBounded(typed: string, most: number, error: string): Parsed<number> {
  const hundredths = parseCents(typed.replace("%", ""));
  return hundredths.ok && hundredths.value <= most ? hundredths : reject(error);
}

const parsePercent = (typed: string): Parsed<number> =>
  parseBounded(typed, 1500, "Give a percentage from 0 to 15, like 2.9.");
const parseFixedFee = (typed: string): Parsed<number> =>
  parseBounded(typed, 500, "Give an amount from 0 to 5.00, like 0.30.");

const pageSchema = z.object({
  message: textField("the message", { max: 500, multiline: true }),
  story: textField("the story", { max: 2000, multiline: true }),
  accentColor: field((typed) =>
    /^#[0-9a-f]{6}$/i.test(typed) ? accept(typed.toLowerCase()) : reject("Give the color like #1f6354."),
  ),
  presetCents: field(parsePresets),
  minCents: limit,
  maxCents: limit,
  offerFeeCover: checkbox,
  feeBasisPoints: field(parsePercent),
  feeFixedCents: field(parseFixedFee),
  // These are on the form only where bank debits are on.
  bankFeeBasisPoints: optionalField(parsePercent),
  bankFeeFixedCents: optionalField(parseFixedFee),
  bankFeeCapCents: optionalField((typed) =>
    parseBounded(typed, 100_000, "Give an amount like 5.00, or 0 for no cap."),
  ),
  embedOrigins: field((typed) => parseEach(typed, 20, parseOrigin)),
});

const profileSchema = z.object({
  name: orgNameField,
  timeZone: field(parseTimeZone),
  ein: field((typed) =>
    /^(\d\d[ -]?\d{7})?$/.test(typed.trim())
      ? accept(typed.trim().replace(/^(\d\d)[ -]?/, "$1-"))
      : reject("An EIN has nine digits, like 12-3456789."),
  ),
  mailingAddress: textField("the address", { max: 300, multiline: true }),
  contactEmail: z.pipe(
    optionalField(parseEmail),
    z.transform((email) => email ?? ""),
  ),
  religiousWording: checkbox,
});

type Settings = Partial<Omit<Organization, "paymentGatewayConfig">>;

async function save(tx: Tx, actor: Actor, org: Organization, what: string, data: Settings): Promise<void> {
  const changed = (Object.keys(data) as (keyof Settings)[]).filter(
    (name) => data[name] !== undefined && String(data[name]) !== String(org[name]),
  );
  await tx.organization.update({ where: { id: org.id }, data });
  await audit(actor, what, `Changed: ${changed.join(", ") || "nothing"}`, tx);
}

export async function saveGivingPage(actor: Actor, org: Organization, typed: unknown): Promise<void> {
  const data = parseOrRefuse(pageSchema, typed);
  if (data.minCents > data.maxCents)
    throw invalidField("maxCents", "The largest gift can’t be less than the smallest.");
  if (data.presetCents.some((cents) => !withinLimits(cents, data).ok))
    throw invalidField(
      "presetCents",
      "Each suggested amount must be between the smallest and the largest gift.",
    );
  await transaction((tx) => save(tx, actor, org, "Saved the giving page’s settings", data));
}

/** A new time zone dates only new gifts: receipts and statements have named the days of past ones. */
export async function saveProfile(actor: Actor, org: Organization, typed: unknown): Promise<void> {
  const data = parseOrRefuse(profileSchema, typed);
  await transaction((tx) => save(tx, actor, org, "Saved the organization’s details", data));
}

export function switchGiving(actor: Actor, org: Organization, givingEnabled: boolean): Promise<void> {
  return transaction((tx) =>
    save(tx, actor, org, `Switched giving ${givingEnabled ? "on" : "off"}`, { givingEnabled }),
  );
}

/** Null removes the logo. */
export async function saveLogo(actor: Actor, org: Organization, file: Buffer | null): Promise<void> {
  const logo = file && (await prepareLogo(file));
  await transaction(async (tx) => {
    await save(tx, actor, org, "Changed the logo", {
      logoVersion: logo && sha256(logo.bytes.toString("base64")).slice(0, 12),
      logoWidth: logo && logo.width,
    });
    await tx.logo.deleteMany({ where: { orgId: org.id } });
    if (logo)
      await tx.logo.create({
        data: { orgId: org.id, contentType: "image/png", bytes: new Uint8Array(logo.bytes) },
      });
  });
}
