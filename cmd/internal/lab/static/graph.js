// How tiers are joined. The page knows that only here: they are a chain, whose last is the only origin.

/**
 * Reports whether a tier holds all that it is asked for. The other tiers are the caches.
 * @param {{name: string}[]} tiers all of a sketch's or a result's
 * @param {string} name
 * @returns {boolean}
 */
export function isOrigin(tiers, name) {
  return tiers.at(-1)?.name === name;
}

/**
 * Leaves out the clients' own level.
 * @template {{name: string}} T
 * @param {T[]} tiers
 * @returns {T[]}
 */
export function serverTiers(tiers) {
  return tiers.filter(({ name }) => name !== "browser");
}

/**
 * Returns the server tiers that fetch from a tier. There are none for a tier that only clients ask.
 * @template {{name: string}} T
 * @param {T[]} tiers all of a sketch's or a result's
 * @param {string} name
 * @returns {T[]}
 */
export function askersOf(tiers, name) {
  const servers = serverTiers(tiers);
  return servers.filter((_, i) => servers[i + 1]?.name === name);
}
