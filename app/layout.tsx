import type { Metadata } from "next";
import type { ReactNode } from "react";
import "./base.css";

// Every page carries its own nonce, so none can be rendered ahead of time.
export const dynamic = "force-dynamic";
export const metadata: Metadata = { title: "Almoner" };

export default function RootLayout({ children }: { children: ReactNode }): ReactNode {
  return (
    <html lang="en">
      <body>{children}</body>
    </html>
  );
}
