// Stands in for `server-only`, which throws anywhere but inside Next.
export {};
