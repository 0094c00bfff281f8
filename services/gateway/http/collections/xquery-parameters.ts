// Reads the arguments of the XQuery route, from the URL and from the body of a POST.

import { MIMEType } from 'node:util';
import type { Request, Response } from 'express';
import { XylemError } from '../../../../workers/protocol/errors.ts';
import type { Hold } from '../../capacity.ts';
import type { NamespaceInput } from '../../generated/types.ts';
import { readJsonBody } from '../../graphql/graphql-body.ts';
import { decodeQueryText } from '../../query-text.ts';
import type { ServerSettings } from '../../settings.ts';
import type { XQueryArguments } from '../../xquery-request.ts';
import { withStatus } from '../error-replies.ts';
import { readBody } from '../request-body.ts';
import { readBindingParameters, refuseOthers, single } from './download-parameters.ts';

const QUERY_TYPES = ['application/xquery', 'text/plain'];
const FORM_TYPE = 'application/x-www-form-urlencoded';
const JSON_TYPE = 'application/json';
/** A form or a query is decoded into one string, and V8 limits a string to 512 MiB. */
const MAX_TEXT_BYTES = 500 << 20;

export interface XQueryParameters extends Omit<XQueryArguments, 'collection'> {
  /** Run the query to its end, and say only whether it fails. */
  dryRun: boolean;
}

const refusal = (message: string): XylemError => new XylemError('BAD_USER_INPUT', message);

export async function readXQueryParameters(
  request: Request,
  response: Response,
  settings: ServerSettings,
  hold: Hold,
): Promise<XQueryParameters> {
  const parameters = new URLSearchParams(request.url.replace(/^[^?]*/, ''));
  if (request.method !== 'POST') return fromParameters(parameters);
  const { essence, params } = mediaTypeOf(request, response);
  if (essence === JSON_TYPE) return fromJson(await readJsonBody(request, response, settings, hold), parameters);
  const body = await readBody(request, response, { settings, hold, checkSize });
  if (essence !== FORM_TYPE) parameters.append('query', decodeQueryText(body, params.get('charset') ?? undefined));
  else for (const [name, value] of new URLSearchParams(decodeQueryText(body, 'utf-8'))) parameters.append(name, value);
  return fromParameters(parameters);
}

function mediaTypeOf(request: Request, response: Response): MIMEType {
  const types = [...QUERY_TYPES, JSON_TYPE, FORM_TYPE];
  const given = request.headers['content-type'] ?? '';
  if (types.includes(given.split(';')[0].trim().toLowerCase())) return new MIMEType(given);
  response.set('Accept', types.join(', '));
  throw withStatus(415, refusal(`the body of a query has one of the Content-Types ${types.join(', ')}`));
}

function checkSize(bytes: number): void {
  if (bytes > MAX_TEXT_BYTES) throw new XylemError('LIMIT_EXCEEDED', `the body is limited to ${MAX_TEXT_BYTES} bytes`);
}

function fromParameters(parameters: URLSearchParams): XQueryParameters {
  const query = single(parameters, 'query');
  if (query === undefined)
    throw refusal('the parameter query is needed, or else a POST with the Content-Type application/xquery');
  refuseOthers(parameters.keys(), ['query', 'uri', 'namespace', 'variables', 'dryRun']);
  return { query, uri: single(parameters, 'uri'), dryRun: isDryRun(parameters), ...readBindingParameters(parameters) };
}

/** The object has the arguments of the GraphQL field. */
function fromJson(body: unknown, parameters: URLSearchParams): XQueryParameters {
  refuseOthers(parameters.keys(), ['dryRun']);
  const { query, uri = null, namespaces = null, variables } = (body ?? {}) as Record<string, unknown>;
  if (typeof query !== 'string') throw refusal('the body must be an object whose `query` is a string');
  refuseOthers(Object.keys(body as object), ['query', 'uri', 'namespaces', 'variables']);
  if (uri !== null && typeof uri !== 'string') throw refusal('`uri` must be a string');
  if (namespaces !== null && !(Array.isArray(namespaces) && namespaces.every(isNamespace)))
    throw refusal('`namespaces` must be a list such as [{"prefix": "a", "uri": "urn:a"}]');
  return { query, uri, namespaces, variables, dryRun: isDryRun(parameters) };
}

const isNamespace = (value: Partial<NamespaceInput> | null): value is NamespaceInput =>
  typeof value?.prefix === 'string' && typeof value.uri === 'string';

function isDryRun(parameters: URLSearchParams): boolean {
  const given = single(parameters, 'dryRun') ?? 'false';
  if (given === 'true' || given === 'false') return given === 'true';
  throw refusal(`the parameter dryRun must be true or false, not '${given}'`);
}
