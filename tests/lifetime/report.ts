// What a run prints.
import { createHash } from "node:crypto";
import { DAY } from "./clock";
import { Breach } from "./model/breach";

const LINES_SHOWN = 80;
const AFFECTS_EVERYBODY = /^(gateway|mail|calm|rules|merchant|Stripe account|time zone|audit)/;

export function describeFailure(life, error: Error): string {
  const email = error instanceof Breach ? error.email : undefined;
  const isRelevant = (line) =>
    !email ||
    line.email === email ||
    line.what === "restore" ||
    (AFFECTS_EVERYBODY.test(line.what) && line.at > Date.now() - 45 * DAY);
  const lines = life.history
    .filter((line) => isRelevant(line) && !line.what.startsWith("event"))
    .slice(-LINES_SHOWN)
    .map((line) =>
      [new Date(line.at).toISOString().slice(0, 16), line.what, line.detail, email ? "" : line.email].join(
        "  ",
      ),
    );
  const what = error instanceof Breach ? `"${error.check}" is broken. ${error.message}` : error.stack;
  const when = `Seed ${life.seed} failed at ${new Date().toISOString()} (${life.org.timeZone})`;
  return [`${when}: ${what}`, `What led to it${email ? `, for ${email}` : ""}:`, ...lines].join("\n");
}

export function sumUp(life) {
  const counts = { "email accepted": life.mailbox.accepted };
  for (const { what } of life.history) counts[what] = (counts[what] ?? 0) + 1;
  // Two runs of a seed have the same digest.
  const digest = createHash("sha256").update(JSON.stringify(life.history)).digest("hex").slice(0, 16);
  return { counts: Object.fromEntries(Object.entries(counts).sort()), digest };
}
