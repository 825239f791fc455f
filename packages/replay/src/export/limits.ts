/** The most that one replay reads, over all its files. */
export const exportLimits = { bytes: 100_000_000, rows: 500_000 } as const;
