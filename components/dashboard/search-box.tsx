"use client";

import { Search } from "lucide-react";
import { usePathname, useSearchParams } from "next/navigation";
import type { ReactNode } from "react";

const RESULTS = "/dashboard/search";

export function SearchBox(): ReactNode {
  const [path, search] = [usePathname(), useSearchParams()];
  const typed = path === RESULTS ? (search.get("q") ?? "") : "";
  return (
    <form action={RESULTS} className="find" role="search" aria-label="Everything">
      <Search size={18} />
      <input
        key={typed}
        name="q"
        type="search"
        aria-label="Search everything"
        placeholder="Name, amount, check or phone"
        defaultValue={typed}
      />
    </form>
  );
}
