/** The default limits that workers enforce. Each is a setting, described in `services/gateway/settings.ts`. */
export const DEFAULT_LIMITS = {
  maxDepth: 1000,
  maxEntityBytes: 64 << 20,
  maxEntityRatio: 20,
  maxNameBytes: 10_000,
  maxNames: 100_000,
  maxPaths: 1_000_000,
  maxAttributes: 10_000,
  maxSchemaBytes: 64 << 20,
  maxSchemaFiles: 2000,
  maxXpathLength: 1_000_000,
  maxXpathTokens: 10_000,
  maxXpathDepth: 200,
  maxSearchLength: 4096,
  maxSearchTerms: 64,
  maxEdits: 10_000,
  maxQueryMemoryBytes: 1 << 30,
};

export type Limits = typeof DEFAULT_LIMITS;

/** Picks the limits out of an object that holds other settings too. */
export function limitsOf(settings: Limits): Limits {
  const names = Object.keys(DEFAULT_LIMITS) as (keyof Limits)[];
  return Object.fromEntries(names.map((name) => [name, settings[name]])) as Limits;
}

export const MAX_COLLECTION_NAME_LENGTH = 128;
/** How deep a query's variables and its `json` may nest. The main thread's stack is too small for much more. */
export const MAX_JSON_DEPTH = 1000;
