import type { ReactNode } from "react";
import { viewer } from "@/app/_edge/session";
import { ImportForm } from "@/components/dashboard/import-form";
import { PageHeading } from "@/components/dashboard/parts";

export default async function ImportPage(): Promise<ReactNode> {
  const { scope } = await viewer("finance");
  return (
    <>
      <PageHeading title="Import past gifts" />
      <ImportForm {...scope} />
    </>
  );
}
