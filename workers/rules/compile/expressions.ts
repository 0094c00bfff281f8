// Turns the XPath in a rule set's attributes into plans, and XSLT's additions to XPath into what the engine has.

import { XylemError } from '../../protocol/errors.ts';
import { QueryError, type Span } from '../../query/errors.ts';
import { QName } from '../../query/items/atomic.ts';
import { ANY_SEQUENCE, type SequenceType } from '../../query/items/sequence-types.ts';
import { NAMESPACES } from '../../query/namespaces.ts';
import { contextItem, flwor, letClause, literal, reference } from '../../query/plan/building.ts';
import { reads } from '../../query/plan/dependencies.ts';
import type { Expression, ExpressionOf, UserFunction, Variable } from '../../query/plan/expressions.ts';
import { bottomUp } from '../../query/plan/traversal.ts';
import { ExpressionResolver } from '../../query/resolve/expression-resolver.ts';
import { isNcName } from '../../xml/characters.ts';
import type { RuleFiles } from '../source/rule-files.ts';
import { type SourceElement, XSLT } from '../source/source-element.ts';
import { distributeUnions } from './path-unions.ts';
import { NOWHERE, quote } from './quoting.ts';
import { asXPath1 } from './xpath1.ts';

/** What an expression can refer to, beside the global variables. */
export interface Scope {
  /** Later ones hide earlier ones. */
  variables: Variable[];
  /** What to read in place of a variable: a pattern's own `let`, where an earlier pattern took the name. */
  aliases?: ReadonlyMap<Variable, Expression>;
  /** The parameters of an abstract pattern, which are replaced as text. */
  parameters?: ReadonlyMap<string, string>;
  /** False in the body of a function. */
  hasFocus: boolean;
  /** Inside `xsl:for-each-group`. */
  group?: { items: Variable; key: Variable };
  /** Inside `xsl:analyze-string`: the `fn:match` or `fn:non-match` element. */
  substring?: Variable;
}

/** The functions that XSLT adds, with the numbers of arguments that they take. */
const XSLT_FUNCTIONS = {
  current: [0],
  key: [2, 3],
  document: [1, 2],
  'current-group': [0],
  'current-grouping-key': [0],
  'regex-group': [1],
};
const READS_ELSEWHERE =
  /^(?:fn:(?:collection|uri-collection|unparsed-text.*|json-doc|transform|load-xquery-module)|xylem:.*)$/;
const PARAMETER = /\$([\p{L}\p{N}_.-]+)/gu;

export class Expressions {
  readonly resolver: ExpressionResolver;
  readonly isXPath1: boolean;
  readonly warnings = new Set<string>();
  /** Gives the plan of a call of `key()`. */
  lookUpKey: (call: Expression, element: SourceElement) => Expression = (_, element) => element.refuse();
  private readonly files: RuleFiles;
  private readonly declared: ReadonlyMap<string, string>;
  private readonly standIns = new Set<UserFunction>();
  private readonly bindings = new Map<ReadonlyMap<string, string>, [string, string][]>();

  constructor(files: RuleFiles, namespaces: [string, string][], isXPath1: boolean) {
    this.files = files;
    this.isXPath1 = isXPath1;
    this.declared = new Map(namespaces);
    // The stylesheets of the usual processors declare `xsd`, and published rules rely on that.
    this.resolver = new ExpressionResolver({ namespaces: [['xsd', NAMESPACES.xs], ...namespaces] });
    for (const [localName, arities] of Object.entries(XSLT_FUNCTIONS)) {
      for (const length of arities) {
        const standIn: UserFunction = {
          name: new QName('', localName, NAMESPACES.fn),
          parameters: Array.from({ length }, () => ({ name: 'argument' })),
          signature: { parameters: new Array(length).fill(ANY_SEQUENCE), result: ANY_SEQUENCE },
          body: quote("error((), 'the functions of XSLT can only be called by name')"),
        };
        this.resolver.declareFunction(standIn);
        this.standIns.add(standIn);
      }
    }
  }

  /** An attribute's text, with the parameters of an abstract pattern filled in. */
  textOf(element: SourceElement, attribute: string, { parameters }: Scope): string {
    const text = element.required(attribute);
    return parameters ? text.replace(PARAMETER, (whole, name) => parameters.get(name) ?? whole) : text;
  }

  of(element: SourceElement, attribute: string, scope: Scope): Expression {
    return this.parse(this.textOf(element, attribute, scope), element, attribute, scope);
  }

  ifGiven(element: SourceElement, attribute: string, scope: Scope): Expression | undefined {
    return element.attribute(attribute) === undefined ? undefined : this.of(element, attribute, scope);
  }

  parse(text: string, element: SourceElement, attribute: string, scope: Scope): Expression {
    const current: Variable = { name: 'current' };
    return withCurrent(this.parseOpen(text, element, attribute, scope, current), current);
  }

  /** Leaves it to the caller to bind `current`, which stands for `current()`. */
  parseOpen(text: string, element: SourceElement, attribute: string, scope: Scope, current: Variable): Expression {
    return reportingAt(element, attribute, () => {
      const resolved = this.resolver.resolve(text, scope.variables, this.namespacesAt(element));
      return bottomUp(this.isXPath1 ? asXPath1(resolved) : resolved, (inner) => {
        if (inner.op === 'variable') return scope.aliases?.get(inner.variable) ?? inner;
        if (inner.op === 'call') return this.builtInCall(inner, element);
        if (inner.op !== 'userCall' || !this.standIns.has(inner.callee)) return distributeUnions(inner);
        return this.xsltCall(inner, element, scope, current);
      });
    });
  }

  /** The type in an `as` attribute. */
  typeOf(element: SourceElement): SequenceType | undefined {
    const text = element.attribute('as');
    if (text === undefined) return undefined;
    return reportingAt(element, 'as', () => this.resolver.sequenceType(text, this.namespacesAt(element)));
  }

  nameOf(element: SourceElement, written = element.required('name').trim()): QName {
    const [, braced, prefix = '', localName] = /^(?:Q\{([^{}]*)\}|([^:]+):)?(.*)$/s.exec(written) as string[];
    if (!isNcName(localName)) element.fail(`expected a name, found '${written}'`);
    const bound = new Map(this.namespacesAt(element)).get(prefix) ?? this.resolver.context.namespaces.get(prefix);
    const namespace = braced ?? (prefix === '' ? '' : bound);
    return new QName(prefix, localName, namespace ?? element.fail(`the prefix ${prefix} is not declared`));
  }

  /** A name in a form that is the same for all prefixes. */
  keyOf(element: SourceElement, written?: string): string {
    const { namespace, localName } = this.nameOf(element, written);
    return namespace === '' ? localName : `Q{${namespace}}${localName}`;
  }

  /** The documents that these addresses name, relative to the element's file. */
  documentsAt(addresses: Expression, element: SourceElement): Expression {
    const missing = "error(xs:QName('err:FODC0002'), 'the rule set has no file ' || $address)";
    return quote(
      `(for $address in $addresses ! string(), $full in $file || $address
        return if (doc-available($full)) then doc($full) else ${missing})/.`,
      { addresses, file: this.filePrefixOf(element) },
    );
  }

  /** The store of a rule set takes the number of the file that refers to a document, a slash, and the reference. */
  private filePrefixOf(element: SourceElement): Expression {
    return literal(`${this.files.indexOf(element)}/`, NOWHERE);
  }

  /** XSLT takes prefixes from `xmlns` attributes. Schematron takes them from `sch:ns`, and the former only fill gaps. */
  private namespacesAt(element: SourceElement): [string, string][] {
    const { namespaces } = element;
    const inScope =
      this.bindings.get(namespaces) ??
      [...namespaces].filter(([prefix, uri]) => prefix && uri !== this.declared.get(prefix));
    this.bindings.set(namespaces, inScope);
    if (element.namespace !== XSLT) return inScope.filter(([prefix]) => !this.declared.has(prefix));
    for (let owner: SourceElement | undefined = element; owner; owner = owner.parent) {
      const uri = owner.attribute('xpath-default-namespace', owner.namespace === XSLT ? '' : XSLT);
      if (uri !== undefined) return [...inScope, ['', uri]];
    }
    return inScope;
  }

  private builtInCall(call: ExpressionOf<'call'>, element: SourceElement): Expression {
    const { name, operands } = call;
    if (READS_ELSEWHERE.test(name))
      element.fail(`${name.replace('fn:', '')}() is not supported: rules read their document and their own XML files`);
    if (name === 'fn:doc') return this.documentCall(operands[0], element);
    if (name !== 'fn:doc-available') return call;
    return quote('some $address in $addresses satisfies doc-available($file || $address)', {
      addresses: operands[0],
      file: this.filePrefixOf(element),
    });
  }

  private documentCall(addresses: Expression, element: SourceElement): Expression {
    if (addresses.op === 'literal' && this.files.find(this.files.indexOf(element), String(addresses.value)) < 0)
      this.warnings.add(element.remark(`${addresses.value} is not among the files, so a rule that reads it will fail`));
    return this.documentsAt(addresses, element);
  }

  private xsltCall(
    call: ExpressionOf<'userCall'>,
    element: SourceElement,
    scope: Scope,
    current: Variable,
  ): Expression {
    const { callee, operands, at } = call;
    const name = callee.name.localName;
    const outside = (instruction: string): never => element.fail(`${name}() is supported only inside ${instruction}`);
    if (name === 'current') return reference(current, at);
    if (name === 'key') return this.lookUpKey(call, element);
    if (name === 'document') return this.documentCall(operands[0], element);
    if (name === 'regex-group') {
      return quote(
        'let $n := $number return string(if ($n = 0) then $part/self::fn:match else $part//fn:group[@nr = $n])',
        {
          number: operands[0],
          part: reference(scope.substring ?? outside('xsl:analyze-string'), at),
        },
      );
    }
    const { items, key } = scope.group ?? outside('xsl:for-each-group');
    return reference(name === 'current-group' ? items : key, at);
  }
}

export function withCurrent(expression: Expression, current: Variable): Expression {
  return reads(expression, current) ? flwor([letClause(current, contextItem(expression.at))], expression) : expression;
}

const MAX_EXCERPT = 40;

function near({ module, from }: Span): string {
  const rest = module.text
    .slice(from, from + MAX_EXCERPT)
    .replace(/\s+/g, ' ')
    .trim();
  return rest ? `, at '${rest}'` : ', at its end';
}

/** Turns a static error in an attribute into a fault of the rule set. */
export function reportingAt<Result>(element: SourceElement, attribute: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    const where = `in the ${attribute} of ${element.name}`;
    if (error instanceof QueryError) {
      const cause = error.message.replace(/; bind it with let.*|; .*`namespaces`.*/, '');
      element.fail(`${where}${error.at ? near(error.at) : ''}: ${cause} (${error.code})`);
    }
    if (error instanceof XylemError && error.code === 'BAD_USER_INPUT') element.fail(`${where}: ${error.message}`);
    throw error;
  }
}
