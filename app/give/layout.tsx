import type { ReactNode } from "react";
import "./giving.css";

export default function GivingLayout({ children }: { children: ReactNode }): ReactNode {
  return children;
}
