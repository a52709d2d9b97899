import type { Metadata } from "next";
import { headers } from "next/headers";
import type { ReactNode } from "react";
import { ScriptsNotice } from "@/components/ui/scripts-notice";
import "./styles/base.css";
import "./styles/forms.css";
import "./styles/parts.css";

// Every page carries its own nonce, so none can be rendered ahead of time.
export const dynamic = "force-dynamic";
// The icon is a public file: as app/icon.svg, Next would cache it inside the installed package.
export const metadata: Metadata = { title: "Almoner", icons: "/icon.svg" };

export default async function RootLayout({ children }: { children: ReactNode }): Promise<ReactNode> {
  const nonce = (await headers()).get("x-nonce") ?? undefined;
  return (
    <html lang="en">
      <body>
        <ScriptsNotice nonce={nonce} />
        {children}
      </body>
    </html>
  );
}
