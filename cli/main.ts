import { Command, Option } from "commander";
import { maskCardNumbers } from "@/lib/input/card-numbers";
import { addHostingCommands } from "./hosting-commands";
import { SIMULATORS } from "./simulator-names";
import { version } from "./version";

// Each command's code is loaded only when it runs, which keeps --help and the proxy quick to start.
const program = new Command("almoner")
  .description("Self-hosted online giving for churches and charities.")
  .version(version(), "-V, --version", "print the release's number")
  .showSuggestionAfterError(false);
const json = new Option("--json", "print one JSON value and nothing else");
const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];
const slug = ["<slug>", "the organization's slug"] as const;

program
  .command("start")
  .description("migrate, then serve pages and work the queue")
  .addOption(new Option("--role <role>", "do only one of the two").choices(["web", "worker"]))
  .action(async (options) => (await import("./start")).start(options));
program
  .command("demo")
  .description("start on loopback with the simulator, the proxy and a made-up organization")
  .option("--dev", "reload pages as their source changes (needs a checkout)")
  .action(async (options) => (await import("./demo")).demo(options));
program
  .command("proxy")
  .description("run the gateway proxy on PORT; needs PROXY_SECRET and SYNTCH_TARGET")
  .action(async () => (await import("@/proxy/run")).runProxy());
program
  .command("simulator")
  .description("run a provider's simulator on PORT")
  .addOption(new Option("--provider <name>", "whose").choices(SIMULATORS).default(SIMULATORS[0]))
  .action(async (options) => (await import("./simulator")).simulator(options));

const org = program.command("org").description("manage organizations");
org
  .command("create")
  .description("create an organization, and print the link by which its owner chooses a password")
  .requiredOption("--name <name>", "as donors see it")
  .requiredOption("--slug <slug>", "the giving page is /give/<slug>")
  .requiredOption("--admin-email <email>", "the first owner")
  .option("--time-zone <zone>", "for days and tax years", "America/New_York")
  .addOption(json)
  .action(async (options) => (await import("./org-create")).orgCreate(options));
org
  .command("invite")
  .description("print a link by which somebody joins an organization, as when the first owner's is lost")
  .argument(...slug)
  .requiredOption("--email <email>", "who is invited")
  .addOption(
    new Option("--role <role>", "what they may do")
      .choices(["owner", "finance", "viewer", "counter"])
      .default("owner"),
  )
  .addOption(json)
  .action(async (name, options) => (await import("./org-invite")).orgInvite(name, options));
org
  .command("gateway")
  .description("set an organization's main connection")
  .argument(...slug)
  .requiredOption("--file <file>", "JSON: { payment_gateway, payment_gateway_config }")
  .addOption(json)
  .action(async (name, options) => (await import("./org-gateway")).orgGateway(name, options));

program
  .command("user")
  .description("help somebody who can't sign in")
  .command("reset-two-step")
  .description("turn off a user's two-step sign-in, and lift the wait after too many tries")
  .argument("<email>", "the user's email address")
  .addOption(json)
  .action(async (email, options) => (await import("./user-reset-two-step")).userResetTwoStep(email, options));
program
  .command("api-key")
  .description("manage API keys")
  .command("create")
  .description("create a key, which is shown once")
  .argument(...slug)
  .option("--name <name>", "what the key is for", "Command line")
  .option("--read-only", "it can't refund or cancel")
  .option("--manage", "it can also manage connections and routing rules, add funds and erase donors")
  .addOption(json)
  .action(async (name, options) => (await import("./api-key-create")).apiKeyCreate(name, options));
program
  .command("reconcile")
  .description("do now all that the worker would do to agree with the gateway")
  .argument("[slug]", "one organization; all of them when left out")
  .addOption(json)
  .action(async (name, options) => (await import("./reconcile")).reconcileCommand(name, options));
program
  .command("check-books")
  .description("prove every posting and cached total; exits 1 if any differs")
  .argument(...slug)
  .option("--repair", "first post what the ledger lacks, and make the cached totals agree")
  .addOption(json)
  .action(async (name, options) => (await import("./check-books")).checkBooksCommand(name, options));
program
  .command("checklist")
  .description("run the go-live checklist against the organization's gateway")
  .argument(...slug)
  .option(
    "--ask-cards",
    "type the cards to use, instead of the simulator's test cards; always so in production",
  )
  .option("--connection <name>", "a connection's name or id; the main one when left out")
  .option("--yes", "agree to the charges in production without being asked")
  .addOption(json)
  .action(async (name, options) => (await import("./checklist")).checklist(name, options));
program
  .command("import")
  .description("import past gifts from a CSV or .xlsx file, all or nothing")
  .argument(...slug)
  .argument("<file>", "the old system’s export")
  .option("--dry-run", "check the file, and import nothing")
  .addOption(
    new Option("--date-order <order>", "whether the month or the day comes first").choices(["mdy", "dmy"]),
  )
  .option("--encoding <name>", "when it can’t be told from the file")
  .option("--sheet <name>", "when a workbook has several")
  .option(
    "--treat <word=kind>",
    "take a status or type as gift, payment, refund or skip; may be repeated",
    collect,
  )
  .option("--column <field=heading>", "correct a guessed column, as in amount=Sum; may be repeated", collect)
  .addOption(json)
  .action(async (name, file, options) => (await import("./import")).importCommand(name, file, options));
program
  .command("imports")
  .description("list the imports, newest first")
  .argument(...slug)
  .addOption(json)
  .action(async (name, options) => (await import("./import")).listImportsCommand(name, options));
program
  .command("undo-import")
  .description("take out an import’s gifts, with the donors and funds that only it added")
  .argument(...slug)
  .argument("<import-id>", "from the import’s output, or from `imports`")
  .addOption(json)
  .action(async (name, id, options) => (await import("./import")).undoImportCommand(name, id, options));
program
  .command("export")
  .description("write the gifts as CSV to standard output")
  .argument(...slug)
  .option("--from <day>", "the first day, as YYYY-MM-DD")
  .option("--to <day>", "the last day")
  .addOption(
    new Option("--status <status>", "which gifts")
      .choices([
        "received",
        "refunded",
        "confirming",
        "processing",
        "held",
        "released",
        "declined",
        "failed",
        "returned",
        "disputed",
        "abandoned",
        "all",
      ])
      .default("received"),
  )
  .addOption(
    new Option("--mode <mode>", "default: live gifts, and test gifts too while in sandbox mode").choices([
      "sandbox",
      "production",
    ]),
  )
  .action(async (name, options) => (await import("./export")).exportCommand(name, options));

program
  .command("export-donors")
  .description("write the donors, with their addresses, as CSV to standard output")
  .argument(...slug)
  .action(async (name) => (await import("./export")).exportDonorsCommand(name));

program
  .command("export-journal")
  .description("write the deposits as journal entries for QuickBooks Online to standard output")
  .argument(...slug)
  .option("--from <day>", "the first day, as YYYY-MM-DD")
  .option("--to <day>", "the last day")
  .addOption(
    new Option("--mode <mode>", "which deposits").choices(["sandbox", "production"]).default("production"),
  )
  .action(async (name, options) => (await import("./export")).exportJournalCommand(name, options));

program
  .command("statements")
  .description("write a year's statements as one PDF, for window envelopes")
  .argument(...slug)
  .requiredOption("--year <year>", "the tax year")
  .requiredOption("--out <file>", "where to write it")
  .addOption(
    new Option("--only <group>", "whose")
      .choices(["all", "no-email", "no-address", "changed"])
      .default("all"),
  )
  .option("--mark-sent", "note them as sent on paper, so that a later change is pointed out")
  .addOption(json)
  .action(async (name, options) => (await import("./statements")).statementsCommand(name, options));

addHostingCommands(program, json);

try {
  await program.parseAsync();
} catch (error) {
  const { code, port, path, message } = error as NodeJS.ErrnoException & { port?: number };
  const known: Record<string, string> = {
    EADDRINUSE: `Port ${port} is in use. Set PORT to another.`,
    ENOENT: `There is no file or folder at ${path}.`,
  };
  console.error(
    maskCardNumbers(
      known[code ?? ""] ??
        String(message)
          .trim()
          .replace(/\s*\n\s*/g, " "),
    ),
  );
  process.exitCode = 1;
}
// Libraries leave timers and sockets behind, so the process is ended once its output has drained.
process.stdout.write("", () => process.exit());
