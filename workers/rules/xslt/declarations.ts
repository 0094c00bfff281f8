// The XSLT that a rule set declares at its top level: functions, keys and templates.

import { ANY_SEQUENCE } from '../../query/items/sequence-types.ts';
import { contextItem, flwor, forClause } from '../../query/plan/building.ts';
import type { Expression, UserFunction } from '../../query/plan/expressions.ts';
import { type Expressions, reportingAt } from '../compile/expressions.ts';
import { matchPattern, selectAll } from '../compile/match-patterns.ts';
import { callOf, choice, constant, internalFunction, NOWHERE, quote, read, sequence } from '../compile/quoting.ts';
import { toXPath1 } from '../compile/xpath1.ts';
import type { SourceElement } from '../source/source-element.ts';
import { literalElement, NODE_INSTRUCTIONS } from './constructors.ts';
import { CONTROL_INSTRUCTIONS, Instructions, STANDARD_ATTRIBUTES } from './instructions.ts';
import { LOOP_INSTRUCTIONS } from './loops.ts';
import { Templates } from './templates.ts';

/** `xsl:output` says only how a stylesheet's result is written. */
const DECLARATIONS = ['xsl:function', 'xsl:key', 'xsl:template', 'xsl:output'];

export class Declarations {
  readonly instructions: Instructions;
  private readonly expressions: Expressions;
  private readonly templates: Templates;
  private readonly functions = new Map<SourceElement, UserFunction>();
  /** For each key's name: a function from the root of a tree to a map from each value to its nodes. */
  private readonly keys = new Map<string, { index: UserFunction; elements: SourceElement[] }>();

  /** Declares the names, so that any expression can use them. `compileBodies` does the rest. */
  constructor(expressions: Expressions, elements: SourceElement[]) {
    const named = (wanted: string): SourceElement[] => elements.filter(({ name }) => name === wanted);
    elements.find(({ name }) => !DECLARATIONS.includes(name))?.refuse();
    this.expressions = expressions;
    this.templates = new Templates(named('xsl:template'));
    const table = {
      ...CONTROL_INSTRUCTIONS,
      ...LOOP_INSTRUCTIONS,
      ...NODE_INSTRUCTIONS,
      ...this.templates.instructions,
    };
    this.instructions = new Instructions(expressions, table, literalElement);
    for (const element of named('xsl:function')) this.declareFunction(element);
    for (const element of named('xsl:key')) this.declareKey(element);
    expressions.lookUpKey = (call, element) => this.lookUpKey(call, element);
  }

  compileBodies(): void {
    const { instructions } = this;
    for (const [element, declared] of this.functions)
      declared.body = instructions.body(element, { variables: declared.parameters, hasFocus: false }, ['xsl:param']);
    for (const { index, elements } of this.keys.values()) {
      const entries = sequence(elements.map((element) => this.entriesOf(element, read(index.parameters[0]))));
      index.body = quote(
        'map:merge(for $entry in $entries group by $value := $entry?1 return map { $value: $entry?2/. })',
        { entries },
      );
    }
    this.templates.compileAll(instructions);
  }

  private declareFunction(element: SourceElement): void {
    const { expressions } = this;
    if (expressions.isXPath1) element.fail('xsl:function needs queryBinding="xslt2" or "xslt3" on sch:schema');
    element.allowOnly(
      `name as override override-extension-function visibility cache new-each-time ${STANDARD_ATTRIBUTES}`,
    );
    const parameters = element.children.filter(({ name }) => name === 'xsl:param');
    for (const parameter of parameters) parameter.allowOnly(`name as required ${STANDARD_ATTRIBUTES}`);
    const name = expressions.nameOf(element);
    if (name.namespace === '') element.fail('the name of an xsl:function needs a prefix');
    const declared: UserFunction = {
      name,
      parameters: parameters.map((parameter) => ({ name: expressions.keyOf(parameter) })),
      signature: {
        parameters: parameters.map((parameter) => expressions.typeOf(parameter) ?? ANY_SEQUENCE),
        result: expressions.typeOf(element) ?? ANY_SEQUENCE,
      },
      body: sequence([]),
    };
    reportingAt(element, 'name', () => expressions.resolver.declareFunction(declared));
    this.functions.set(element, declared);
  }

  private declareKey(element: SourceElement): void {
    element.allowOnly(`name match use ${STANDARD_ATTRIBUTES}`);
    const name = this.expressions.keyOf(element);
    const key = this.keys.get(name) ?? {
      index: { ...internalFunction('key', [{ name: 'root' }]), isRemembered: true },
      elements: [],
    };
    this.keys.set(name, { ...key, elements: [...key.elements, element] });
  }

  /** An array of a value and a node, for each value of each node. */
  private entriesOf(element: SourceElement, root: Expression): Expression {
    const scope = { variables: [], hasFocus: true };
    return quote('for $node in $root ! $nodes, $value in $node ! $values return [$value, $node]', {
      root,
      nodes: selectAll(matchPattern(this.expressions, element, 'match', scope)),
      values: this.keyValues(this.instructions.selected(element, scope, 'use')),
    });
  }

  private keyValues(values: Expression): Expression {
    if (!this.expressions.isXPath1) return quote('data($values)', { values });
    const item = { name: 'item' };
    return flwor([forClause(item, values)], toXPath1('string', read(item)));
  }

  private lookUpKey({ operands: [name, values, top] }: Expression, element: SourceElement): Expression {
    const root = quote('root($node)', { node: top ?? contextItem(NOWHERE) });
    const indexOf = (wanted: string): Expression =>
      callOf((this.keys.get(wanted) ?? element.fail(`there is no xsl:key named ${wanted}`)).index, [root]);
    const index =
      name.op === 'literal'
        ? indexOf(this.expressions.keyOf(element, String(name.value)))
        : [...this.keys].reduce(
            (otherwise, [key, { elements }]) => {
              const written = constant(elements[0].token('name') as string);
              return choice(quote('$name = $written', { name, written }), indexOf(key), otherwise);
            },
            quote("error(xs:QName('err:XTDE1260'), 'there is no xsl:key named ' || $name)", { name }),
          );
    const nodes = quote('((for $value in $values return map:get($index, $value)) treat as node()*) | ()', {
      values: this.keyValues(values),
      index,
    });
    if (!top) return nodes;
    return quote('let $node := $top return $nodes[empty($node/..) or ancestor-or-self::node()[. is $node]]', {
      top,
      nodes,
    });
  }
}
