import { createInterface } from "node:readline";
import { STATUS_WORDS, type StepResult } from "@/lib/books/checklist/report";
import { productionWarning, runChecklist, type ChecklistOptions } from "@/lib/books/checklist/run-checklist";
import type { TypedCard } from "@/lib/books/checklist/steps";
import { connectionOrMain, paymentOrg } from "@/lib/connections/accounts/payment-org";
import { refuseOnStandby } from "@/lib/platform/standby";
import { finishEvenIfInterrupted, withOrg } from "./installation";
import type { JsonOption } from "./output";

interface Options extends JsonOption {
  askCards?: boolean;
  yes?: boolean;
  connection?: string;
}

/** Cards are typed, never given as arguments, which would leave them in the shell's history and the process list. */
async function askFirst(
  warning: string | null,
  options: Options,
): Promise<Omit<ChecklistOptions, "onResult">> {
  if (!warning && !options.askCards) return { confirmed: false };
  const input = createInterface({ input: process.stdin });
  const lines = input[Symbol.asyncIterator]();
  const ask = async (question: string): Promise<string> => {
    process.stderr.write(question);
    return String((await lines.next()).value ?? "").trim();
  };
  const askCard = async (which: string): Promise<TypedCard | undefined> => {
    const number = await ask(`The number of ${which} (blank for none): `);
    return number
      ? {
          number,
          expiry: await ask("Its expiry: "),
          cvv: await ask("Its security code: "),
          zip: await ask("Its ZIP: "),
        }
      : undefined;
  };
  try {
    if (warning && !options.yes && !/^y(es)?$/i.test(await ask(`${warning} Go on? [y/N] `)))
      throw new Error("Not confirmed, so nothing was charged.");
    return {
      confirmed: true,
      card: await askCard("a card that approves"),
      declineCard: await askCard("a card that declines"),
    };
  } finally {
    input.close();
  }
}

export async function checklist(slug: string, options: Options): Promise<void> {
  const report = await withOrg(slug, async ({ id }, actor) => {
    await refuseOnStandby();
    const org = await paymentOrg(id);
    const named = org.connections.find(({ name }) => name === options.connection);
    const connection = named ?? connectionOrMain(org, options.connection);
    const answers = await askFirst(productionWarning(org, connection), options);
    return finishEvenIfInterrupted((interrupted) => {
      interrupted.onabort = () => console.error("Stopping, once what the checklist has made is undone.");
      const onResult = ({ name, status, detail }: StepResult): void => {
        const line = `${STATUS_WORDS[status].padEnd(8)} ${name}. ${detail}`;
        if (!options.json) console.log(line);
        // No report will be printed, and the clean-up's result must be seen.
        else if (interrupted.aborted) console.error(line);
      };
      return runChecklist(actor, { ...answers, connectionId: connection?.id, onResult, interrupted });
    });
  });
  console.log(
    options.json
      ? JSON.stringify(report)
      : `Result: ${report.result}. The report is saved under Settings in the dashboard.`,
  );
  const results = [...report.steps, ...report.checks, report.cleanup];
  const first =
    results.find(({ status }) => status === "failed") ??
    (report.steps[0]?.status === "not_run" ? report.steps[0] : undefined);
  if (first) throw new Error(`${first.name}: ${first.detail}`);
}
