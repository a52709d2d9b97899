import type { Metadata } from "next";
import type { ReactNode } from "react";

export const metadata: Metadata = { title: "Sign in to Almoner", robots: { index: false } };

export default function SignInLayout({ children }: { children: ReactNode }): ReactNode {
  return (
    <main className="narrow">
      <header className="masthead">
        <img src="/icon.svg" alt="" width={40} height={40} />
        <strong>Almoner</strong>
      </header>
      <section className="card stack">{children}</section>
    </main>
  );
}
