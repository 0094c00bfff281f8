export type ErrorCode =
  | 'MALFORMED_XML'
  | 'INVALID_XPATH'
  | 'XQUERY_ERROR'
  | 'INVALID_SCHEMA'
  | 'INVALID_MODEL'
  | 'INVALID_DOCUMENT'
  | 'INVALID_EDIT'
  | 'BAD_USER_INPUT'
  | 'NOT_FOUND'
  | 'CONFLICT'
  | 'LIMIT_EXCEEDED'
  | 'TIMEOUT'
  | 'UNAUTHENTICATED'
  | 'FORBIDDEN'
  | 'UNAVAILABLE';

/** A position in a text. Line and column count from 1, and columns count characters, not bytes. */
export interface Place {
  line: number;
  column: number;
}

/** One way in which a document breaks its schema. */
export interface Violation extends Partial<Place> {
  message: string;
  /** An XPath that selects the invalid node. */
  path?: string;
  /** What the schema would have allowed here. */
  expected: string[];
  /** The id of the Schematron assertion or report. */
  rule?: string;
  /** The invalid document, when the request validates stored documents. */
  uri?: string;
  collection?: string;
}

/** Extra facts about an error. GraphQL clients find them in the error's `extensions`. */
export interface ErrorDetails extends Partial<Place> {
  uri?: string;
  violations?: Violation[];
  /** For XQUERY_ERROR: the local name of the W3C code, such as XPTY0004. */
  errorCode?: string;
  /** The namespace of the library module that `line` and `column` are in, unless they are in the query itself. */
  module?: string;
}

/** An error as plain data, for sending between threads: structured cloning drops an Error's class and own fields. */
export interface Failure {
  code: ErrorCode;
  message: string;
  details: ErrorDetails;
}

export class XylemError extends Error {
  readonly code: ErrorCode;
  readonly details: ErrorDetails;

  constructor(code: ErrorCode, message: string, details: ErrorDetails = {}, options?: ErrorOptions) {
    super(message, options);
    this.name = 'XylemError';
    this.code = code;
    this.details = details;
  }

  static at(code: ErrorCode, place: Place, cause: string): XylemError {
    return new XylemError(code, `line ${place.line}, column ${place.column}: ${cause}`, place);
  }

  static from({ code, message, details }: Failure): XylemError {
    return new XylemError(code, message, details);
  }

  toFailure(): Failure {
    return { code: this.code, message: this.message, details: this.details };
  }
}

/** The line and column just after the end of `text`. */
export function placeAfter(text: string): Place {
  let line = 1;
  let column = 1;
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    if (unit === 0x0a || (unit === 0x0d && text.charCodeAt(index + 1) !== 0x0a)) {
      line++;
      column = 1;
    } else if ((unit & 0xfc00) !== 0xdc00 && !(index === 0 && unit === 0xfeff)) column++;
  }
  return { line, column };
}

export function missingDocument(collection: string, uri: string): XylemError {
  return new XylemError('NOT_FOUND', `the collection ${collection} has no document ${uri}`, { uri });
}

export function forbiddenCollection(collection: string): XylemError {
  return new XylemError('FORBIDDEN', `the key gives no access to the collection ${collection}`);
}

/** The whole request is over its budget, so its other fields should not be resolved either. */
export class BudgetExceeded extends XylemError {
  constructor(message: string) {
    super('LIMIT_EXCEEDED', message);
  }
}

export function replyTooLarge(): XylemError {
  return new BudgetExceeded('the reply would be too large (--max-reply-bytes); ask for less at a time');
}

export function tooManyValues(): XylemError {
  return new BudgetExceeded('the reply would hold too many values (--max-query-cost); ask for smaller pages');
}
