"use client";

import type { ReactNode } from "react";

export default function ErrorPage(): ReactNode {
  return (
    <main className="narrow">
      <div className="card stack">
        <h1>This page couldn’t be shown</h1>
        <p>
          Something went wrong on our side. If you were giving, reload to see what became of your gift before
          you give again.
        </p>
        <button type="button" className="button" onClick={() => location.reload()}>
          Reload
        </button>
      </div>
    </main>
  );
}
