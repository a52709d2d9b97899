"use client";

import {
  CircleUser,
  HandCoins,
  House,
  Landmark,
  Menu,
  Settings,
  Sprout,
  Users,
  X,
  type LucideIcon,
} from "lucide-react";
import Link, { useLinkStatus } from "next/link";
import { usePathname } from "next/navigation";
import { useEffect, useRef, useState, type ReactNode } from "react";
import { useHydrated } from "@/components/ui/use-hydrated";
import type { PageLink, Place } from "./places";

const ICONS: Record<Place["name"], LucideIcon> = {
  Overview: House,
  Gifts: HandCoins,
  Banking: Landmark,
  Donors: Users,
  "Giving page": Sprout,
  Settings,
  "Your account": CircleUser,
};

/** The longest address that the path lies under. The overview's would otherwise match every page. */
function useCurrent(places: Place[]): { place?: Place; page?: PageLink } {
  const path = usePathname();
  const [page] = places
    .flatMap(({ pages }) => pages)
    .filter(({ href }) => path === href || (href !== "/dashboard" && path.startsWith(`${href}/`)))
    .sort((a, b) => b.href.length - a.href.length);
  return { page, place: places.find(({ pages }) => page && pages.includes(page)) };
}

function Loading(): ReactNode {
  return useLinkStatus().pending && <span className="loading" />;
}

function Item({
  href,
  label,
  count,
  current,
  icon,
}: PageLink & { current?: "page" | "true"; icon?: ReactNode }): ReactNode {
  return (
    <Link href={href} prefetch={false} aria-current={current}>
      {icon}
      {label}
      {Boolean(count) && <span className="badge bad">{count}</span>}
      <Loading />
    </Link>
  );
}

function PlaceList({ places, onChoose }: { places: Place[]; onChoose?: () => void }): ReactNode {
  const current = useCurrent(places);
  return (
    <ul onClick={onChoose}>
      {places.map((place) => {
        const [first, ...others] = place.pages;
        // “All gifts” goes without saying under Gifts, but “Batches” doesn't under Banking.
        const listed = first?.label.toLowerCase().includes(place.name.toLowerCase()) ? others : place.pages;
        const Icon = ICONS[place.name];
        return (
          <li key={place.name}>
            <Item
              href={first?.href ?? ""}
              label={place.name}
              count={others.find(({ count }) => count)?.count}
              current={place === current.place ? "true" : undefined}
              icon={<Icon size={20} />}
            />
            {others.length > 0 && (
              <ul>
                {listed.map(({ href, label }) => (
                  <li key={href}>
                    <Item href={href} label={label} />
                  </li>
                ))}
              </ul>
            )}
          </li>
        );
      })}
    </ul>
  );
}

/** The phone's sheet is a dialog, since Safari has popovers only from iOS 17. */
export function PlaceMenu({ places }: { places: Place[] }): ReactNode {
  const sheet = useRef<HTMLDialogElement>(null);
  const [isOpen, setOpen] = useState(false);
  const close = (): void => sheet.current?.close();
  useEffect(() => {
    if (isOpen) sheet.current?.showModal();
  }, [isOpen]);
  return (
    <>
      <button
        type="button"
        className="button quiet"
        aria-haspopup="dialog"
        disabled={!useHydrated()}
        onClick={() => setOpen(true)}
      >
        <Menu size={20} />
        Menu
      </button>
      <nav className="places" aria-label="Dashboard">
        <PlaceList places={places} />
      </nav>
      {isOpen && (
        <dialog
          ref={sheet}
          className="menu-sheet"
          aria-label="Menu"
          onClose={() => setOpen(false)}
          // The menu fills the dialog, so only a click on the backdrop lands on the dialog itself.
          onClick={({ target }) => target === sheet.current && close()}
        >
          <nav className="places" aria-label="Dashboard">
            <button type="button" className="button quiet" onClick={close}>
              <X size={20} />
              Close
            </button>
            <PlaceList places={places} onChoose={close} />
          </nav>
        </dialog>
      )}
    </>
  );
}

/** The pages of the place that is open. */
export function PlaceTabs({ places }: { places: Place[] }): ReactNode {
  const { place, page } = useCurrent(places);
  if (!place || place.pages.length < 2) return null;
  return (
    <nav className="tabs" aria-label={place.name}>
      {place.pages.map((each) => (
        <Item key={each.href} {...each} current={each === page ? "page" : undefined} />
      ))}
    </nav>
  );
}
