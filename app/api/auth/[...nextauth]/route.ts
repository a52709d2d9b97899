import NextAuth from "next-auth";
import type { NextRequest } from "next/server";
import { authOptions } from "@/app/_edge/auth-options";
import { respond } from "@/app/_edge/http";
import { Refusal } from "@/lib/platform/refusal";

function handler(
  request: NextRequest,
  context: { params: Promise<{ nextauth: string[] }> },
): Promise<Response> {
  return respond(() =>
    (NextAuth(request, context, authOptions()) as Promise<Response>).catch((error: unknown) => {
      // The parser's own message quotes the body, which holds a password.
      throw error instanceof SyntaxError ? new Refusal(400, "The body is not valid JSON.") : error;
    }),
  );
}

export { handler as GET, handler as POST };
