import { resetTwoStep } from "@/lib/auth/two-step";
import { OPERATOR, withInstallation } from "./installation";
import { print, type JsonOption } from "./output";

export async function userResetTwoStep(typedEmail: string, options: JsonOption): Promise<void> {
  const email = await withInstallation(() => resetTwoStep(typedEmail, OPERATOR));
  const text = `${email} can now sign in with the password alone, and set up two-step sign-in again.`;
  print(options, { email }, text);
}
