"use client";

import type { ReactNode } from "react";
import { useHydrated } from "./use-hydrated";

/** By `load`, every script has run or failed. Old syntax, since this is for browsers that can't read the rest. */
const SHOW_AFTER_LOAD = `addEventListener("load", function () {
  setTimeout(function () {
    var notice = document.getElementById("scripts-notice");
    if (notice) notice.className = "scripts-notice";
  }, 2000);
});`;

/**
 * Is in every page as it is sent, and is removed when React starts. Until then it stays out of sight for a while, so
 * that a normal load never shows it. Its style brings it out even if no script runs at all.
 */
export function ScriptsNotice({ nonce }: { nonce: string | undefined }): ReactNode {
  if (useHydrated()) return null;
  return (
    <>
      <div id="scripts-notice" className="scripts-notice waiting" suppressHydrationWarning>
        <p className="notice bad" role="alert">
          <strong>This page hasn’t started, so its buttons and forms won’t work.</strong>{" "}
          <a href="">Reload it</a>. If that doesn’t help, turn off any content blocker, or try a newer
          browser. An iPhone needs iOS&nbsp;15.4 or later.
        </p>
      </div>
      <script nonce={nonce} suppressHydrationWarning dangerouslySetInnerHTML={{ __html: SHOW_AFTER_LOAD }} />
      <noscript>
        <style nonce={nonce}>{"#scripts-notice{display:none}"}</style>
        <p className="notice bad scripts-notice">
          <strong>JavaScript is turned off, so this page’s buttons and forms won’t work.</strong> Turn it on
          in your browser’s settings, and reload the page.
        </p>
      </noscript>
    </>
  );
}
