// The errors of XQuery and XPath: https://www.w3.org/TR/xquery-31/#id-errors
// Limits and timeouts are `XylemError`s instead, which is why a query's `try` cannot catch them.

/** The text of a query, or of a library module. */
export interface ModuleText {
  text: string;
  /** Set for a library module. */
  namespace?: string;
}

/** A piece of a module's text, by UTF-16 offsets. */
export interface Span {
  module: ModuleText;
  from: number;
  to: number;
}

export class QueryError extends Error {
  /** The local name of the W3C code, such as XPTY0004. */
  readonly code: string;
  /** Where it arose. Code that does not know leaves it out, and the evaluator fills it in. */
  at: Span | undefined;

  constructor(code: string, message: string, at?: Span) {
    // A query may catch one of these for each of its items, and a stack trace costs more than all else it does.
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = 0;
    super(message);
    Error.stackTraceLimit = stackTraceLimit;
    this.code = code;
    this.at = at;
  }
}

/** `message` says what was expected and what was found, in lower case and without the code. */
export function fail(code: string, message: string, at?: Span): never {
  throw new QueryError(code, message, at);
}

/** Undefined if `work` fails with a query's error. For work that is only a shortcut, and so must not raise one. */
export function attempt<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof QueryError) return undefined;
    throw error;
  }
}
