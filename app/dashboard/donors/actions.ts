"use server";

import { asMember } from "@/app/_edge/actions";
import type { ActionResult, FormInput } from "@/components/ui/action";
import { correctDonor } from "@/lib/records/donors/correct-donor";

export async function correctDonorAction(input: FormInput): Promise<ActionResult> {
  return asMember(input, "finance", (member) =>
    correctDonor(member, input.id ?? "", input).then(() => "The donor’s details are saved."),
  );
}
