"use server";

import { asMember } from "@/app/_edge/actions";
import type { ActionResult, FormInput } from "@/components/ui/action";
import { plural } from "@/lib/input/text";
import { parseYear } from "@/lib/books/statements/acknowledgment";
import { sendStatements } from "@/lib/books/statements/send-statements";

export async function sendStatementsAction(input: FormInput): Promise<ActionResult> {
  return asMember(input, "finance", async (member) => {
    const count = await sendStatements(member, parseYear(input.year ?? ""));
    return count > 0
      ? `Sending ${plural(count, "statement")}. You can leave this page.`
      : "Everybody with an email address has been sent theirs already.";
  });
}
