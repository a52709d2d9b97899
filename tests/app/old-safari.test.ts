// Reads the built scripts and styles for what Safari lacks on iOS 15.4, the oldest that we support.
import { readdirSync, readFileSync } from "node:fs";
import { parse, type Token } from "acorn";
import { expect, test } from "vitest";

const { polyfillFiles } = JSON.parse(readFileSync(".next/build-manifest.json", "utf8"));

/** Without the polyfills, which only browsers that lack modules load. */
function built(extension: string): string[] {
  return readdirSync(".next/static", { recursive: true })
    .filter((name) => name.endsWith(extension) && !polyfillFiles.includes(`static/${name}`))
    .map((name) => readFileSync(`.next/static/${name}`, "utf8"));
}

function found(texts: string[], patterns: RegExp[]): string[] {
  return texts.flatMap((text) => patterns.flatMap((pattern) => pattern.exec(text)?.[0] ?? []));
}

/** It has all of ES2022 but these two. Anything later makes the parser throw. */
function newSyntaxIn(script: string): string[] {
  const tokens: Token[] = [];
  parse(script, { ecmaVersion: 2022, onToken: tokens });
  const texts = tokens.map(({ start, end }) => script.slice(start, end));
  return texts.flatMap((text, place) => {
    if (text === "static" && texts[place + 1] === "{") return "a static block";
    return /\(\?<[=!]/.test(text) ? `a lookbehind in ${text.slice(0, 80)}` : [];
  });
}

const NEW_CALLS = [
  /\.(toSorted|toReversed|toSpliced|isWellFormed|toWellFormed|symmetricDifference|isSubsetOf)\(/,
  /\.(keys|values|entries)\(\)\.(map|filter|find|some|every|flatMap|reduce|toArray)\(/,
  /\b(Object|Map)\.groupBy\(|\bPromise\.(withResolvers|try)\(|\bArray\.fromAsync\(|\bRegExp\.escape\(/,
  /\bAbortSignal\.(timeout|any)\(|\bURL\.parse\(|\bResponse\.json\(|\.(toBase64|fromBase64)\(/,
  /\bnew (OffscreenCanvas|CompressionStream|DecompressionStream|URLPattern|Intl\.DurationFormat)\b/,
  // React names requestSubmit in a message.
  /(?<!using form)\.requestSubmit\(|\.(showPicker|checkVisibility)\(/,
  /\.(show|hide|toggle)Popover\(|\bpopover(Target)?:/,
];

const NEW_STYLES = [
  /@media[^{]*[<>][^{]*/,
  /@(container|property|scope|starting-style)\b/,
  /\b(color-mix|light-dark)\(|\(from /,
  /\bsubgrid\b|\boverflow(-[xy])?:clip|\d(r?lh|cq[whib])\b/,
  /:(popover-open|user-invalid|user-valid|modal)\b|[{};]&/,
  // A browser that doesn't know the feature takes this for false.
  /forced-colors:none/,
];

test("the scripts hold no syntax that iOS 15.4 can't parse", () => {
  const scripts = built(".js");
  expect(scripts.length).toBeGreaterThan(10);
  expect(scripts.flatMap(newSyntaxIn)).toEqual([]);
});

test("the scripts call none of the newer functions that it is known to lack", () => {
  expect(found(built(".js"), NEW_CALLS)).toEqual([]);
});

test("the styles need nothing that it is known to lack, outside @supports", () => {
  const styles = built(".css").map((text) => text.replace(/@supports[^{]*\{([^{}]*\{[^{}]*\})*\}/g, ""));
  expect(styles.join("")).toContain("@media");
  expect(found(styles, NEW_STYLES)).toEqual([]);
});
