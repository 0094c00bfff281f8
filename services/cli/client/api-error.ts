import { CommandError, EXIT } from '../exit-codes.ts';
import { inCommandTerms } from '../wording.ts';

export interface Violation {
  message: string;
  line?: number | null;
  column?: number | null;
  rule?: string | null;
}

export interface Fault {
  message: string;
  extensions?: {
    code?: string;
    uri?: string;
    module?: string;
    line?: number;
    column?: number;
    violations?: Violation[];
  };
}

const CODES_OF_NO_ACCESS = ['UNAVAILABLE', 'UNAUTHENTICATED', 'FORBIDDEN'];

/** An error that the server replied with, or a failure to reach it. */
export class ApiError extends CommandError {
  readonly code: string;
  readonly details: NonNullable<Fault['extensions']>;

  constructor({ message, extensions = {} }: Fault) {
    const { code = 'INTERNAL_SERVER_ERROR' } = extensions;
    const advice = code === 'UNAUTHENTICATED' ? '; give a key with --key or XYLEM_KEY' : '';
    super(inCommandTerms(message) + advice, CODES_OF_NO_ACCESS.includes(code) ? EXIT.unavailable : EXIT.failed);
    this.code = code;
    this.details = extensions;
  }

  static coded(code: string, message: string): ApiError {
    return new ApiError({ message, extensions: { code } });
  }
}

export const hasCode = (error: unknown, ...codes: string[]): error is ApiError =>
  error instanceof ApiError && codes.includes(error.code);
