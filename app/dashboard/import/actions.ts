"use server";

import { asMember } from "@/app/_edge/actions";
import type { ActionResult, FormInput } from "@/components/ui/action";
import { describeUndone, undoImport } from "@/lib/imports/undo-import";

export async function undoImportAction(input: FormInput): Promise<ActionResult> {
  return asMember(
    input,
    "finance",
    async (member) => `Removed ${describeUndone(await undoImport(member, input.id ?? ""))}.`,
  );
}
