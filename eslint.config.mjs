import next from "eslint-config-next/core-web-vitals";
import tseslint from "typescript-eslint";

const TOP = ["app", "components", "cli", "server", "proxy", "simulator"];

/** `folder` may import from lib/ only what `allowed` lists, and nothing from outside lib/. */
function layer(folder, allowed) {
  return [
    { target: `./lib/${folder}`, from: "./lib", except: [folder, ...allowed].map((name) => `./${name}`) },
  ];
}

const zones = [
  { target: "./lib", from: TOP.map((name) => `./${name}`) },
  { target: "./components", from: TOP.filter((name) => name !== "components").map((name) => `./${name}`) },
  { target: ["./app", "./server"], from: ["./cli", "./proxy", "./simulator"] },
  { target: "./proxy", from: ".", except: ["./proxy", "./node_modules"] },
  { target: "./simulator", from: ".", except: ["./simulator", "./node_modules"] },
  // Only the registry knows which gateways exist, and only the worker knows the task list.
  { target: ["./lib/!(gateways|syntch)/**", "./components", "./cli", "./server"], from: "./lib/syntch" },
  { target: "./lib/!(jobs)/**", from: "./lib/jobs" },
  ...layer("gateways", ["syntch", "payments", "input", "platform"]),
  ...layer("syntch", ["payments", "input", "platform"]),
  ...layer("payments", ["input"]),
  ...layer("platform", ["input"]),
  ...layer("input", []),
];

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
