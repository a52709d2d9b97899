import { copyFileSync, cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";

/** In order of preference. The first also gives the bold weight. */
const FAMILIES = Object.keys(
  JSON.parse(readFileSync(new URL("../package.json", import.meta.url), "utf8")).devDependencies,
)
  .filter((name) => name.startsWith("@fontsource/"))
  .sort(
    (a, b) =>
      Number(b.endsWith("-sans")) - Number(a.endsWith("-sans")) ||
      Number(b.endsWith("-sc")) - Number(a.endsWith("-sc")),
  );

function readRanges(text) {
  return text.split(",").map((range) => {
    const [first, last = first] = range.trim().slice(2).split("-");
    return [parseInt(first, 16), parseInt(last, 16)];
  });
}

/** Copies the one weight of Noto Sans that PDFs use, with an index of which file has which characters. */
export function copyFonts(target) {
  mkdirSync(target, { recursive: true });
  const index = [];
  for (const name of FAMILIES) {
    const [source, family] = [path.join("node_modules", name), path.basename(name)];
    const isMain = name === FAMILIES[0];
    const subsets = Object.entries(JSON.parse(readFileSync(path.join(source, "unicode.json"), "utf8")));
    for (const [subset, ranges] of subsets.sort(
      ([a], [b]) => Number(b === "latin") - Number(a === "latin"),
    )) {
      if (!isMain && /^(latin|cyrillic|greek|vietnamese|math|symbols)/.test(subset)) continue;
      const [regular, bold] = (isMain ? [400, 700] : [400]).map((weight) => {
        const file = `${family}-${subset.replace(/[[\]]/g, "")}-${weight}-normal.woff`;
        copyFileSync(path.join(source, "files", file), path.join(target, file));
        return file;
      });
      index.push({ regular, bold, ranges: readRanges(ranges) });
    }
    cpSync(path.join(source, "LICENSE"), path.join(target, `${family}.LICENSE`));
  }
  writeFileSync(path.join(target, "index.json"), JSON.stringify(index));
}
