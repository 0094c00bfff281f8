// Truth values, the context of a call, and errors:
// https://www.w3.org/TR/xpath-functions-31/#boolean-functions, #context and #errors-and-diagnostics

import { qualifiedName } from '../../nodes/names.ts';
import { QName } from '../items/atomic.ts';
import { effectiveBoolean } from '../items/atomise.ts';
import { EMPTY, type Sequence } from '../items/sequence.ts';
import { NAMESPACES } from '../namespaces.ts';
import { define, defineWithContext, type FunctionDefinition } from './definition.ts';
import { RaisedError } from './raised-error.ts';
import { anyUri } from './text/uris.ts';

const UNIDENTIFIED_ERROR = new QName('err', 'FOER0000', NAMESPACES.err);

function raise(code = UNIDENTIFIED_ERROR, description?: string, value: Sequence = EMPTY): never {
  throw new RaisedError(code, description ?? `the query called error() with the code ${qualifiedName(code)}`, value);
}

export const EVALUATION_FUNCTIONS: FunctionDefinition[] = [
  define('fn:true() as xs:boolean', () => true),
  define('fn:false() as xs:boolean', () => false),
  define('fn:boolean($arg as item()*) as xs:boolean', effectiveBoolean),
  define('fn:not($arg as item()*) as xs:boolean', (sequence: Sequence) => !effectiveBoolean(sequence)),

  defineWithContext('fn:position() as xs:integer', (context) => BigInt(context.position()), { usesFocus: true }),
  defineWithContext('fn:last() as xs:integer', (context) => BigInt(context.size()), { usesFocus: true }),
  defineWithContext('fn:default-collation() as xs:string', (context) => context.static.defaultCollation),
  defineWithContext('fn:static-base-uri() as xs:anyURI?', (context) => anyUri(context.static.baseUri)),

  define('fn:error($code as xs:QName?, $description as xs:string, $error-object as item()*) as item()*', raise, {
    minArity: 0,
  }),
  // It writes nothing, since the server's log must not hold what documents say.
  define('fn:trace($value as item()*, $label as xs:string) as item()*', (value: Sequence) => value, { minArity: 1 }),
];
