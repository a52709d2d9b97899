import type { NextAuthOptions } from "next-auth";
import CredentialsProvider from "next-auth/providers/credentials";
import { endSession } from "@/lib/auth/members";
import { SESSION_SECONDS, signIn } from "@/lib/auth/sign-in";
import { requiredEnv } from "@/lib/platform/env";
import { log } from "@/lib/platform/log";
import { asRefusal } from "./http";

declare module "next-auth" {
  interface Session {
    sessionId?: string;
  }
}

/** The cookie holds only the id of a session in the database, so that a sign-in can be ended at once. */
export function authOptions(): NextAuthOptions {
  return {
    secret: requiredEnv("NEXTAUTH_SECRET"),
    session: { strategy: "jwt", maxAge: SESSION_SECONDS },
    pages: { signIn: "/login", error: "/login" },
    logger: { error: (code) => log().warn({ code }, "Sign-in problem"), warn: () => undefined },
    providers: [
      CredentialsProvider({
        credentials: { email: {}, password: {}, code: {} },
        async authorize(typed, request) {
          const credentials = {
            email: String(typed?.email ?? ""),
            password: String(typed?.password ?? ""),
            code: String(typed?.code ?? ""),
          };
          const result = await signIn(credentials, String(request.headers?.["x-forwarded-for"] ?? "")).catch(
            (error: unknown) => {
              throw asRefusal(error);
            },
          );
          if (result === "code_needed") throw new Error(result);
          return { id: result.sessionId };
        },
      }),
    ],
    callbacks: { session: ({ session, token }) => ({ expires: session.expires, sessionId: token.sub }) },
    events: { signOut: ({ token }) => (token?.sub ? endSession(token.sub) : undefined) },
  };
}
