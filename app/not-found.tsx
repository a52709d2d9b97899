import type { ReactNode } from "react";

export default function NotFound(): ReactNode {
  return (
    <main className="narrow">
      <title>Page not found</title>
      <div className="card stack">
        <h1>This page doesn’t exist</h1>
        <p>Check the address, or ask whoever gave you the link for a new one.</p>
      </div>
    </main>
  );
}
