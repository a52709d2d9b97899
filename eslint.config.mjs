import { readdirSync } from "node:fs";
import next from "eslint-config-next/core-web-vitals";
import tseslint from "typescript-eslint";

const TOP = ["app", "components", "cli", "server", "proxy", "simulator"];

/** From the top down. Each imports only from those after it, and so do a wing's folders, where they are listed. */
const WINGS = {
  jobs: [],
  api: ["webhooks", "rest"],
  backup: [],
  hosting: ["health", "clock"],
  messages: ["inbox", "outbox", "texts", "letters", "mail"],
  imports: [],
  books: ["checklist", "reconcile", "corrections", "batches", "deposits", "reports", "statements"],
  giving: [
    "checkout",
    "hosted",
    "holds",
    "returns",
    "renewals",
    "gifts",
    "recurring",
    "refunds",
    "lookups",
    "instruments",
    "risk",
  ],
  ledger: [],
  connections: ["routing", "setup", "calls", "accounts", "catalogue"],
  auth: [],
  records: ["orgs", "funds", "pictures", "donors", "attention", "history"],
  syntch: [],
  providers: ["stripe", "twilio"],
  ports: [],
  platform: ["embedded", "generated"],
  input: [],
};
const ADAPTERS = ["syntch", ...WINGS.providers.map((name) => `providers/${name}`)];
const SIMULATORS = readdirSync(new URL("./simulator", import.meta.url)).filter((name) => name !== "kit");

/** A folder that has no place in the order would escape every rule. */
function assertListed(parent, names) {
  const strays = readdirSync(new URL(parent, import.meta.url), { withFileTypes: true }).filter(
    (entry) => entry.isDirectory() && !names.includes(entry.name),
  );
  if (strays.length > 0) throw new Error(`Give ${parent}/${strays[0].name} a place in WINGS.`);
}

function downwardOnly(parent, names) {
  assertListed(parent, names);
  return names.slice(1).map((name, above) => ({
    target: `${parent}/${name}`,
    from: names.slice(0, above + 1).map((upper) => `${parent}/${upper}`),
    message: "Imports run downward only; see docs/architecture.md.",
  }));
}

const zones = [
  { target: "./lib", from: TOP.map((name) => `./${name}`) },
  { target: "./components", from: TOP.filter((name) => name !== "components").map((name) => `./${name}`) },
  { target: ["./app", "./server"], from: ["./cli", "./proxy", "./simulator"] },
  { target: "./proxy", from: ".", except: ["./proxy", "./node_modules"] },
  { target: "./simulator", from: ".", except: ["./simulator", "./node_modules"] },
  ...SIMULATORS.map((name) => ({
    target: `./simulator/${name}`,
    from: "./simulator",
    except: [`./${name}`, "./kit"],
    message: "What simulators share belongs in simulator/kit.",
  })),
  ...downwardOnly("./lib", Object.keys(WINGS)),
  ...Object.entries(WINGS)
    .filter(([, folders]) => folders.length > 0)
    .flatMap(([wing, folders]) => downwardOnly(`./lib/${wing}`, folders)),
  ...ADAPTERS.map((adapter) => ({
    target: [
      ...["./app", "./components", "./server", "./cli"],
      "./lib/!(connections|providers|syntch)/**",
      ...ADAPTERS.filter((other) => other !== adapter).map((other) => `./lib/${other}`),
      "./lib/connections/!(catalogue)/**",
    ],
    from: `./lib/${adapter}`,
    message: "Only the catalogue knows which providers there are.",
  })),
];

const REACT_RULES = next
  .flatMap(({ rules = {} }) => Object.keys(rules))
  .filter((name) => /^(react|react-hooks|jsx-a11y)\//.test(name));

export default tseslint.config(
  { ignores: ["**/.next", "dist", ".almoner", "**/generated", "**/next-env.d.ts", "test-results"] },
  ...next,
  ...tseslint.configs.recommended,
  {
    rules: {
      // Images are small uploads or data addresses, and Next's optimizer would write inside the package.
      "@next/next/no-img-element": "off",
      // Plain links are meant: for downloads, and for lists whose rows should not each be prefetched.
      "@next/next/no-html-link-for-pages": "off",
      "@typescript-eslint/no-unused-vars": ["error", { ignoreRestSiblings: true }],
    },
  },
  {
    // React's rules take a third of the time, and have nothing to say of code that draws no page.
    ignores: ["app/**", "components/**", "**/*.tsx"],
    rules: Object.fromEntries(REACT_RULES.map((name) => [name, "off"])),
  },
  {
    files: [`{lib,${TOP.join(",")}}/**/*.{ts,tsx}`],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "import/no-restricted-paths": ["error", { zones }],
      "@typescript-eslint/explicit-function-return-type": [
        "error",
        { allowExpressions: true, allowHigherOrderFunctions: true },
      ],
      "@typescript-eslint/no-floating-promises": "error",
      "@typescript-eslint/switch-exhaustiveness-check": "error",
    },
  },
);
