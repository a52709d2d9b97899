"use client";

import Link from "next/link";
import { usePathname } from "next/navigation";
import { useEffect, useRef, type ReactNode } from "react";

export interface MenuItem {
  href: string;
  label: string;
  count?: number;
}

export function Menu({ label, items }: { label: string; items: MenuItem[] }): ReactNode {
  const path = usePathname();
  const menu = useRef<HTMLElement>(null);
  const current = items
    .filter(({ href }) => `${path}/`.startsWith(`${href}/`))
    .sort((a, b) => b.href.length - a.href.length)[0];
  useEffect(() => {
    // On a phone the menu scrolls sideways.
    const link = menu.current?.querySelector<HTMLElement>("[aria-current]");
    if (link) menu.current?.scrollTo({ left: link.offsetLeft - 100 });
  }, [path]);
  return (
    <nav ref={menu} className="menu" aria-label={label}>
      {items.map((item) => (
        <Link
          key={item.href}
          href={item.href}
          prefetch={false}
          aria-current={item === current ? "page" : undefined}
        >
          {item.label}
          {Boolean(item.count) && <span className="badge bad">{item.count}</span>}
        </Link>
      ))}
    </nav>
  );
}
