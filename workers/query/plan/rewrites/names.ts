/** Every optimisation. Each can be switched off, and none changes an answer. */
export const REWRITES = [
  /** Drop unused variables, put those that are read once where they are read, and flatten nested FLWORs. */
  'simplify',
  /** Make `where` clauses into predicates, which run on whole sets. */
  'pushDown',
  /** Answer a comparison in a loop from a hash table or a sorted list. */
  'joins',
  /** Take out of a loop what does not depend on it. */
  'hoist',
  /** Follow a path in a loop by one level join for all iterations. */
  'liftPaths',
  /** Run predicates as semi-joins and look-ups in the value index. */
  'semiJoins',
  /** Filter, sort, group and aggregate on columns. */
  'columns',
  /** Stop once enough items have been found, and sort only those. */
  'earlyExit',
  /** Write constructed nodes straight into their parent or the output. */
  'streaming',
  /** Give some of a slow path's segments to idle workers. */
  'spread',
] as const;

export type Rewrite = (typeof REWRITES)[number];
export type Rewrites = ReadonlySet<Rewrite>;

export const ALL_REWRITES: Rewrites = new Set(REWRITES);
