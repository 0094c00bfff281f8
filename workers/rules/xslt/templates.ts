// Templates, as functions that take the focus and a map of parameters: https://www.w3.org/TR/xslt-30/#rules

import { call, contextItem, flwor, letClause } from '../../query/plan/building.ts';
import type { Clause, Expression, UserFunction, Variable } from '../../query/plan/expressions.ts';
import type { Scope } from '../compile/expressions.ts';
import { matchPattern } from '../compile/match-patterns.ts';
import {
  callOf,
  choice,
  constant,
  converted,
  internalFunction,
  NOWHERE,
  quote,
  read,
  sequence,
} from '../compile/quoting.ts';
import type { SourceElement } from '../source/source-element.ts';
import { type Instruction, type Instructions, STANDARD_ATTRIBUTES } from './instructions.ts';
import { forEach, sorted, withPosition } from './loops.ts';

const DEFAULT_MODE = '#default';

const newParameters = (): Variable[] => ['item', 'position', 'size', 'parameters'].map((name) => ({ name }));
const focusArguments = (): Expression[] => [
  contextItem(NOWHERE),
  call('fn:position', [], NOWHERE),
  call('fn:last', [], NOWHERE),
];

export class Templates {
  private readonly elements: SourceElement[];
  /** A named template may be called from a function, where there is no focus, so it may be compiled twice. */
  private readonly withFocus = new Map<SourceElement, UserFunction>();
  private readonly withoutFocus = new Map<SourceElement, UserFunction>();
  private readonly modes = new Map<string, UserFunction>();

  constructor(elements: SourceElement[]) {
    this.elements = elements;
  }

  readonly instructions: Record<string, Instruction> = {
    'xsl:call-template': {
      attributes: 'name',
      compile: (compiler, element, scope) => this.call(compiler, element, scope),
    },
    'xsl:apply-templates': {
      attributes: 'select mode',
      compile: (compiler, element, scope) => this.apply(compiler, element, scope),
    },
  };

  /** Finds the faults of templates that nothing calls. */
  compileAll(compiler: Instructions): void {
    for (const template of this.elements) {
      this.functionOf(compiler, template, true);
      if (template.attribute('match') !== undefined)
        matchPattern(compiler.expressions, template, 'match', { variables: [], hasFocus: true });
    }
  }

  private call(compiler: Instructions, element: SourceElement, scope: Scope): Expression {
    const { expressions } = compiler;
    const wanted = expressions.keyOf(element);
    const template =
      this.elements.findLast((one) => one.attribute('name') !== undefined && expressions.keyOf(one) === wanted) ??
      element.fail(`there is no template named ${element.token('name')}`);
    const focus = scope.hasFocus ? focusArguments() : [sequence([]), sequence([]), sequence([])];
    return callOf(this.functionOf(compiler, template, scope.hasFocus), [...focus, passed(compiler, element, scope)]);
  }

  private apply(compiler: Instructions, element: SourceElement, scope: Scope): Expression {
    const items = compiler.expressions.ifGiven(element, 'select', scope) ?? quote('node()');
    const parameters: Variable = { name: 'parameters' };
    const dispatch = this.modeOf(compiler, this.appliedMode(compiler, element));
    return flwor(
      [letClause(parameters, passed(compiler, element, scope))],
      forEach(sorted(compiler, element, items, scope), callOf(dispatch, [...focusArguments(), read(parameters)])),
    );
  }

  private appliedMode(compiler: Instructions, element: SourceElement): string {
    if (element.token('mode') !== '#current') return modesOf(compiler, element)[0];
    let owner = element.parent;
    while (owner && owner.name !== 'xsl:template') owner = owner.parent;
    const modes = owner ? modesOf(compiler, owner) : [DEFAULT_MODE];
    if (modes.length > 1 || modes[0] === '#all' || owner?.attribute('name') !== undefined)
      element.fail('mode="#current" is supported only in a template that has one mode and no name');
    return modes[0];
  }

  private functionOf(compiler: Instructions, template: SourceElement, hasFocus: boolean): UserFunction {
    const compiled = hasFocus ? this.withFocus : this.withoutFocus;
    const known = compiled.get(template);
    if (known) return known;
    template.allowOnly(`name match mode priority as ${STANDARD_ATTRIBUTES}`);
    const own = internalFunction(template.token('name') ?? 'template', newParameters());
    compiled.set(template, own);
    const [item, position, size, given] = own.parameters.map(read);
    const scope: Scope = { variables: [], hasFocus };
    const clauses: Clause[] = [];
    for (const parameter of template.children.filter(({ name }) => name === 'xsl:param')) {
      parameter.allowOnly(`name select as required ${STANDARD_ATTRIBUTES}`);
      const name = compiler.expressions.keyOf(parameter);
      const value = quote('if (map:contains($given, $name)) then $passed else $default', {
        given,
        name: constant(name),
        passed: converted(
          call('map:get', [given, constant(name)], NOWHERE),
          compiler.expressions.typeOf(parameter),
          name,
        ),
        default:
          parameter.token('required') === 'yes'
            ? quote("error(xs:QName('err:XTDE0700'), $text)", { text: constant(`the parameter ${name} is required`) })
            : compiler.boundValue(parameter, scope),
      });
      const variable = { name };
      clauses.push(letClause(variable, value));
      scope.variables = [...scope.variables, variable];
    }
    const body = flwor(clauses, compiler.body(template, scope, ['xsl:param']));
    const focused = hasFocus ? forEach(item, withPosition(body, position, size)) : body;
    own.body = converted(focused, compiler.expressions.typeOf(template), own.name.localName);
    return own;
  }

  /** The function that chooses a template for an item. */
  private modeOf(compiler: Instructions, mode: string): UserFunction {
    const known = this.modes.get(mode);
    if (known) return known;
    const dispatch = internalFunction('apply-templates', newParameters());
    this.modes.set(mode, dispatch);
    const args = dispatch.parameters.map(read);
    const builtIn = quote(
      `typeswitch (.) case element() | document-node() return node() ! $again
       case comment() | processing-instruction() return () default return text { . }`,
      { again: callOf(dispatch, [...focusArguments(), args[3]]) },
    );
    const rules = this.elements
      .filter(
        (one) =>
          one.attribute('match') !== undefined && modesOf(compiler, one).some((own) => own === mode || own === '#all'),
      )
      .flatMap((template) =>
        matchPattern(compiler.expressions, template, 'match', { variables: [], hasFocus: true }).map((branch) => {
          const priority = Number(template.token('priority') ?? branch.priority);
          if (Number.isNaN(priority)) template.fail('expected a number as the priority of xsl:template');
          return { template, branch, priority };
        }),
      );
    // The highest priority is tested first, and among equals the last template.
    const chosen = rules
      .sort((a, b) => a.priority - b.priority)
      .reduce(
        (otherwise, { template, branch }) =>
          choice(branch.matches(), callOf(this.functionOf(compiler, template, true), args), otherwise),
        builtIn,
      );
    dispatch.body = forEach(args[0], chosen);
    return dispatch;
  }
}

function modesOf({ expressions }: Instructions, element: SourceElement): string[] {
  return (element.token('mode') || DEFAULT_MODE)
    .split(/\s+/)
    .map((mode) =>
      mode === '#unnamed' ? DEFAULT_MODE : mode.startsWith('#') ? mode : expressions.keyOf(element, mode),
    );
}

/** A map of the element's `xsl:with-param` children. */
function passed(compiler: Instructions, element: SourceElement, scope: Scope): Expression {
  const operands = element.children.flatMap((child) => {
    if (child.name === 'xsl:sort') return [];
    if (child.name !== 'xsl:with-param') child.refuse();
    child.allowOnly(`name select as ${STANDARD_ATTRIBUTES}`);
    return [constant(compiler.expressions.keyOf(child)), compiler.boundValue(child, scope)];
  });
  return { op: 'map', operands, at: NOWHERE };
}
