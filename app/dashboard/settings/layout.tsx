import type { ReactNode } from "react";
import { PageHeading } from "@/components/dashboard/parts";

export default function SettingsLayout({ children }: { children: ReactNode }): ReactNode {
  return (
    <>
      <PageHeading title="Settings" />
      {children}
    </>
  );
}
