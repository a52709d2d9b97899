import { readdirSync, readFileSync } from "node:fs";
import { ESLint } from "eslint";
import tseslint from "typescript-eslint";
import { expect, test } from "vitest";

const MAY_SAY_SYNTCH =
  /^(lib\/syntch\/|lib\/connections\/catalogue\/registry|lib\/platform\/generated\/|cli\/(demo|simulator))/;
/** The requirements bind the first three. The last two are settings that apply to every provider. */
const BOUND_NAMES = /syntch-tokenize|SyntchProxySecret|SYNTCH_(TARGET|ALLOWED_ORIGINS|TIMEOUT_MS)/g;

const sourceFiles = () =>
  ["app", "bin", "cli", "components", "lib", "server"]
    .flatMap((dir) => readdirSync(dir, { recursive: true }).map((file) => `${dir}/${file}`))
    .filter((file) => /\.(tsx?|mjs|css)$/.test(file));

test("only its adapter, the registry, the simulator and the demo say Syntch", () => {
  const saying = sourceFiles().filter((file) =>
    /syntch/i.test(readFileSync(file, "utf8").replace(BOUND_NAMES, "")),
  );
  expect([saying.length > 10, saying.filter((file) => !MAY_SAY_SYNTCH.test(file))]).toEqual([true, []]);
});

test("nor does any but those say Twilio", () => {
  const saying = sourceFiles().filter((file) => /twilio/i.test(readFileSync(file, "utf8")));
  const isAllowed = (file) => file.startsWith("lib/providers/twilio/") || MAY_SAY_SYNTCH.test(file);
  expect([saying.length > 5, saying.filter((file) => !isAllowed(file))]).toEqual([true, []]);
});

const eslint = new ESLint({ overrideConfig: tseslint.configs.disableTypeChecked });

test.each([
  ["lib/giving/gifts/x.ts", "@/lib/books/reconcile/poll", false],
  ["lib/giving/refunds/x.ts", "../gifts/change-gift", false],
  ["lib/connections/calls/x.ts", "@/lib/connections/routing/route-gift", false],
  ["lib/input/x.ts", "@/lib/platform/env", false],
  ["lib/records/orgs/x.ts", "@/app/_edge/http", false],
  ["lib/giving/gifts/x.ts", "@/lib/syntch/config", false],
  ["lib/connections/calls/x.ts", "@/lib/syntch/config", false],
  ["app/x.ts", "@/lib/syntch/config", false],
  ["cli/x.ts", "@/lib/syntch/config", false],
  ["simulator/x.ts", "@/lib/syntch/wire", false],
  ["lib/giving/gifts/x.ts", "@/lib/giving/refunds/refund-gift", true],
  ["lib/connections/catalogue/x.ts", "@/lib/syntch/config", true],
])("%s may import %s: %s", async (filePath, target, allowed) => {
  const [{ messages }] = await eslint.lintText(`import "${target}";\n`, { filePath });
  expect([...new Set(messages.map(({ ruleId }) => ruleId))]).toEqual(
    allowed ? [] : ["import/no-restricted-paths"],
  );
});
