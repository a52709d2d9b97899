// ESLint's own rule for circles passes over imports of types, and would read every file a second time.
import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";

const files = new Set(
  ["app", "cli", "components", "lib", "proxy", "server", "simulator"]
    .flatMap((folder) => readdirSync(folder, { recursive: true }).map((file) => `${folder}/${file}`))
    .filter((file) => /\.tsx?$/.test(file) && !file.includes("/generated/")),
);

function importsOf(file: string): string[] {
  const names = readFileSync(file, "utf8").matchAll(/(?:from |import |import\()"((?:@\/|\.)[^"]+)"/g);
  return [...names].flatMap(([, name]) => {
    const target = name.startsWith("@/") ? name.slice(2) : path.join(path.dirname(file), name);
    return [`${target}.ts`, `${target}.tsx`].filter((candidate) => files.has(candidate));
  });
}

test("no file imports itself through others, not even for a type", () => {
  const circles: string[] = [];
  const seen = new Set<string>();
  function visit(file: string, trail: string[]): void {
    if (trail.includes(file)) circles.push([...trail.slice(trail.indexOf(file)), file].join(" > "));
    if (seen.has(file)) return;
    seen.add(file);
    for (const next of importsOf(file)) visit(next, [...trail, file]);
  }
  for (const file of files) visit(file, []);

  expect(importsOf("server/web.ts")).toEqual(
    expect.arrayContaining(["server/drain.ts", "lib/platform/env.ts"]),
  );
  expect(circles).toEqual([]);
});
