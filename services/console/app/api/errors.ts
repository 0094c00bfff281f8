import { isAskingForKey } from './key.ts';

export interface Violation {
  message: string;
  path?: string | null;
  line?: number | null;
  column?: number | null;
  uri?: string;
  /** The id of a Schematron assertion. */
  rule?: string | null;
}

export const VIOLATION_FIELDS = 'message rule path';

interface Extensions {
  code?: string;
  uri?: string;
  line?: number;
  column?: number;
  /** The namespace of the library module that the line and column are in. */
  module?: string;
  violations?: Violation[];
}

export interface Reply<Data> {
  data?: Data;
  errors?: { message: string; extensions?: Extensions }[];
}

export class ApiError extends Error {
  readonly extensions: Extensions;

  constructor(message: string, extensions: Extensions = {}) {
    super(message);
    this.extensions = extensions;
  }
}

export const extensionsOf = (error: unknown): Extensions => (error instanceof ApiError ? error.extensions : {});

export const unreachable = (): ApiError =>
  new ApiError('The server cannot be reached. Check that it is running, then try again.', { code: 'UNAVAILABLE' });

export function failureOf(reply: Reply<unknown> | null, status: number): ApiError {
  const [first] = reply?.errors ?? [];
  if (first?.extensions?.code === 'UNAUTHENTICATED') isAskingForKey.set(true);
  return new ApiError(first?.message ?? `The server answered with status ${status}.`, first?.extensions);
}

export function dataOf<Data>(reply: Reply<Data> | null, status: number): Data {
  if (!reply?.data || reply.errors) throw failureOf(reply, status);
  return reply.data;
}
