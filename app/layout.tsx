import type { Metadata } from "next";
import type { ReactNode } from "react";
import "./styles/base.css";
import "./styles/forms.css";
import "./styles/parts.css";

// Every page carries its own nonce, so none can be rendered ahead of time.
export const dynamic = "force-dynamic";
// The icon is a public file: as app/icon.svg, Next would cache it inside the installed package.
export const metadata: Metadata = { title: "Almoner", icons: "/icon.svg" };

export default function RootLayout({ children }: { children: ReactNode }): ReactNode {
  return (
    <html lang="en">
      <body>{children}</body>
    </html>
  );
}
