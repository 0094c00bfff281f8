// What the main thread tells a worker about one run of an XQuery, and what it hears back.

/** The snapshots that a run may open. The main thread chooses them, since that is where access is checked. */
export interface Catalogue {
  /** The commit of each collection that has been looked up, or null if there is no such collection. */
  commits: Map<string, string | null>;
  /** Whether `commits` has every collection that the request may read. */
  isComplete: boolean;
  /** The collections that the request's key covers, or null if it covers all. */
  readable: ReadonlySet<string> | null;
}

export interface XQueryRequest {
  query: string;
  collection: string;
  /** The document that is the context item. */
  uri?: string;
  namespaces: [prefix: string, uri: string][];
  variables: [name: string, json: unknown][];
}

export interface XQueryRun extends XQueryRequest {
  catalogue: Catalogue;
  /** The commit of the list of library modules. Null if there is none, or if the query imports nothing. */
  modules: string | null;
  /** The value of `current-dateTime()`, in milliseconds since 1970. */
  now: number;
}

export type RunOutcome<Result> =
  /** The query reached for collections that are not in the catalogue. It must be run again with them. */
  | { needs: string[] }
  /** `consulted` are the collections that the query looked for, whether or not they exist. */
  | { result: Result; consulted: string[] };
