/** The total under each name. Unlike assignment, this is safe for a name such as __proto__. */
export function addedUp(entries: readonly [name: string, value: number][]): Record<string, number> {
  const totals = new Map<string, number>();
  for (const [name, value] of entries) {
    const earlier = totals.get(name);
    totals.set(name, earlier === undefined ? value : earlier + value);
  }
  return Object.fromEntries(totals);
}
