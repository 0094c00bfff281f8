// Parses the query strings of downloads and uploads.

import { XylemError } from '../../../../workers/protocol/errors.ts';
import type { DownloadRequest } from '../../../../workers/reshape/rows/download.ts';
import type { RowFormat } from '../../../../workers/reshape/rows/formats.ts';
import { type BindingArguments, bindingsOf } from '../../graphql/scope.ts';

const refusal = (message: string): XylemError => new XylemError('BAD_USER_INPUT', message);

export function single(parameters: URLSearchParams, name: string): string | undefined {
  const values = parameters.getAll(name);
  if (values.length > 1) throw refusal(`the parameter ${name} is given twice`);
  return values[0];
}

function pairs(parameters: URLSearchParams, name: string, form: string): [string, string][] {
  return parameters.getAll(name).map((pair) => {
    // Split `x=x` in the middle: a column may be named after its own XPath, which can itself contain `=`.
    const middle = (pair.length - 1) / 2;
    const sign = pair[middle] === '=' && pair.slice(0, middle) === pair.slice(middle + 1) ? middle : pair.indexOf('=');
    if (sign < 0) throw refusal(`expected ${name}=${form}, found ${name}=${pair}`);
    return [pair.slice(0, sign), pair.slice(sign + 1)];
  });
}

function parseVariables(json: string | undefined): unknown {
  try {
    return json === undefined ? undefined : JSON.parse(json);
  } catch {
    throw refusal('the parameter variables is not JSON; write it like {"id": "A-17"}');
  }
}

/** Refuses unknown parameters. A mistyped name would otherwise silently change the meaning of a request. */
export function refuseOthers(given: Iterable<string>, known: string[]): void {
  const unknown = [...given].find((name) => !known.includes(name));
  if (unknown !== undefined)
    throw refusal(`there is no parameter ${unknown} here; there are: ${known.join(', ') || 'none'}`);
}

export function readBindingParameters(parameters: URLSearchParams): BindingArguments {
  const namespaces = pairs(parameters, 'namespace', 'PREFIX=URI').map(([prefix, uri]) => ({ prefix, uri }));
  return { namespaces, variables: parseVariables(single(parameters, 'variables')) };
}

export function readRowParameters(parameters: URLSearchParams, format: RowFormat): DownloadRequest {
  refuseOthers(parameters.keys(), ['xpath', 'column', 'namespace', 'uri', 'variables']);
  const xpath = single(parameters, 'xpath');
  if (xpath === undefined) throw refusal('the parameter xpath is needed, to select a node for each row');
  const columns = pairs(parameters, 'column', 'NAME=XPATH').map(([name, xpath]) => ({ name, xpath }));
  if (columns.length === 0) throw refusal('at least one parameter column=NAME=XPATH is needed');
  const bindings = bindingsOf(readBindingParameters(parameters));
  return { xpath, columns, bindings, uri: single(parameters, 'uri'), format };
}
