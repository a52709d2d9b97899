import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { openSync } from "fontkit";

const readJson = (file) => JSON.parse(readFileSync(file, "utf8"));

/** The characters that a file really has. The ranges that its package declares claim more. */
function rangesOf(file) {
  const font = openSync(file);
  const ranges = [];
  for (const code of font.characterSet
    .filter((each) => font.hasGlyphForCodePoint(each))
    .sort((a, b) => a - b)) {
    if (ranges.at(-1)?.[1] === code - 1) ranges.at(-1)[1] = code;
    else ranges.push([code, code]);
  }
  return ranges;
}

/** Copies the weights of Noto Sans that PDFs use, with an index, in order of preference, of what each file has. */
export function copyFonts(target) {
  mkdirSync(target, { recursive: true });
  const families = Object.keys(readJson("package.json").devDependencies).filter((name) =>
    name.startsWith("@fontsource/"),
  );
  const main = "@fontsource/noto-sans";
  const index = [];
  for (const name of new Set([main, `${main}-sc`, ...families])) {
    const [source, family] = [path.join("node_modules", name), path.basename(name)];
    const subsets = Object.keys(readJson(path.join(source, "unicode.json")));
    const wanted =
      name === main
        ? new Set(["latin", ...subsets])
        : subsets.filter((subset) => !/^(latin|cyrillic|greek|vietnamese|math|symbols)/.test(subset));
    for (const subset of wanted) {
      const [regular, bold] = (name === main ? [400, 700] : [400]).map((weight) => {
        const file = `${family}-${subset.replace(/[[\]]/g, "")}-${weight}-normal.woff`;
        copyFileSync(path.join(source, "files", file), path.join(target, file));
        return file;
      });
      index.push({ regular, bold, ranges: rangesOf(path.join(target, regular)) });
    }
    copyFileSync(path.join(source, "LICENSE"), path.join(target, `${family}.LICENSE`));
  }
  writeFileSync(path.join(target, "index.json"), JSON.stringify(index));
}
