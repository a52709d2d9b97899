import { resetTwoStep } from "@/lib/auth/two-step";
import { OPERATOR, withInstallation } from "./installation";

export async function userResetTwoStep(typedEmail: string): Promise<void> {
  const email = await withInstallation(() => resetTwoStep(typedEmail, OPERATOR));
  console.log(`${email} can now sign in with the password alone, and set up two-step sign-in again.`);
}
