import type { Metadata } from "next";
import { headers } from "next/headers";
import type { ReactNode } from "react";
import type { Params } from "@/app/_edge/page-props";
import { orNotFound } from "@/app/_edge/session";
import { Masthead } from "@/components/donor/masthead";
import { Toast } from "@/components/ui/toast";
import { orgBySlug } from "@/lib/records/orgs/find-org";

export const metadata: Metadata = { title: "Your giving", robots: { index: false } };

export default async function DonorLayout({
  params,
  children,
}: Params<"slug"> & { children: ReactNode }): Promise<ReactNode> {
  const org = await orNotFound(orgBySlug((await params).slug));
  return (
    <main className="narrow">
      <header>
        <Masthead org={org} nonce={(await headers()).get("x-nonce")} />
      </header>
      {children}
      <p className="center small">
        <a href={`/give/${org.slug}`}>Make a gift</a>
      </p>
      <Toast />
    </main>
  );
}
