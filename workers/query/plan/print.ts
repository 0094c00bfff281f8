// A plan as text, in which everything that affects its value shows, and nothing else does.

import { qualifiedName } from '../../nodes/names.ts';
import { typeOf } from '../items/atomic.ts';
import { stringOf } from '../items/canonical.ts';
import { writeItemType, writeSequenceType } from '../items/sequence-types.ts';
import { CODEPOINT_COLLATION } from './context.ts';
import type { AxisStep, Clause, Expression, OrderKey, UserFunction, Variable } from './expressions.ts';
import { mapClause, variablesOfClause } from './traversal.ts';

/** With `includesFunctions`, the bodies of the user's functions that it calls follow it. */
export function printPlan(plan: Expression, includesFunctions = false): string {
  const printer = new Printer();
  let text = printer.expression(plan);
  for (const callee of includesFunctions ? printer.functions.keys() : []) {
    const parameters = callee.parameters.map(
      (parameter, index) =>
        `${printer.variable(parameter)} as ${writeSequenceType(callee.signature.parameters[index])}`,
    );
    text += `; ${printer.functions.get(callee)}(${parameters.join(', ')}) as ${writeSequenceType(callee.signature.result)} = ${printer.expression(callee.body)}`;
  }
  return text;
}

const collationNote = (uri: string): string => (uri === CODEPOINT_COLLATION ? '' : ` collation ${JSON.stringify(uri)}`);

const directionOf = ({ isDescending, isEmptyGreatest, collation }: Omit<OrderKey, 'value'>): string =>
  `${isDescending ? 'descending' : 'ascending'}${isEmptyGreatest ? ' empty greatest' : ''}${collationNote(collation)}`;

/** For the parts of an expression that are plain data already. */
const asJson = (value: unknown): string => JSON.stringify(value);

class Printer {
  readonly functions = new Map<UserFunction, string>();
  private readonly variables = new Map<Variable, string>();

  variable(variable: Variable): string {
    const name = this.variables.get(variable) ?? `$${variable.name}${this.variables.size + 1}`;
    this.variables.set(variable, name);
    return name;
  }

  expression(expression: Expression): string {
    const operands = (): string => expression.operands.map((operand) => this.expression(operand)).join(', ');
    switch (expression.op) {
      case 'literal': {
        const { value } = expression;
        return typeof value === 'string'
          ? asJson(value)
          : typeof value === 'bigint'
            ? `${value}`
            : `xs:${typeOf(value)}(${asJson(stringOf(value))})`;
      }
      case 'variable':
        return this.variable(expression.variable);
      case 'global':
        return `$${qualifiedName(expression.variable.name)}`;
      case 'contextItem':
        return '.';
      case 'path':
        return operands() + expression.steps.map((step) => this.step(step)).join('');
      case 'flwor':
        return `(${expression.clauses.map((clause) => this.clause(clause)).join(' ')} return ${operands()})`;
      default:
        return `${this.head(expression)}(${operands()})`;
    }
  }

  private head(expression: Expression): string {
    const note =
      'context' in expression
        ? collationNote(expression.context.defaultCollation) + (expression.context.isXPath1 ? ' 1.0' : '')
        : '';
    switch (expression.op) {
      case 'call':
        return expression.name + note;
      case 'userCall': {
        const name =
          this.functions.get(expression.callee) ??
          `${qualifiedName(expression.callee.name)}@${this.functions.size + 1}`;
        this.functions.set(expression.callee, name);
        return name;
      }
      case 'cast':
      case 'castable':
        return `${expression.op} xs:${expression.type}${expression.allowsEmpty ? '?' : ''}`;
      case 'instanceOf':
      case 'treat':
        return `${expression.op} ${writeSequenceType(expression.type)}`;
      case 'filter':
        return expression.join ? (expression.join.isTentative ? 'tentativeJoin' : 'join') : 'filter';
      case 'sorted':
        return `sorted ${expression.directions.map(directionOf).join(', ')}`;
      case 'xpath1Conversion':
        return `xpath1 ${expression.to}`;
      case 'switch':
        return `switch ${asJson(expression.valuesPerCase)}${collationNote(expression.collation)}`;
      case 'array':
        return `array ${expression.brackets}`;
      case 'inlineFunction':
        return `function ${expression.parameters.map((parameter) => this.variable(parameter)).join(' ')}`;
      default:
        return expression.op + ('operator' in expression ? ` ${expression.operator}` : '') + note;
    }
  }

  private step({ isAtAnyDepth, axis, test, predicates }: AxisStep): string {
    const filters = predicates.map((predicate) => `[${this.expression(predicate)}]`).join('');
    return `${isAtAnyDepth ? '//' : '/'}${axis === 'child' ? '' : `${axis}::`}${writeItemType(test)}${filters}`;
  }

  private clause(clause: Clause): string {
    const parts: string[] = [];
    mapClause(clause, (inner) => {
      parts.push(this.expression(inner));
      return inner;
    });
    const variables = variablesOfClause(clause).map((variable) => ` ${this.variable(variable)}`);
    let details = '';
    if (clause.op === 'for')
      details = `${clause.allowsEmpty ? ' allowing empty' : ''}${clause.type ? ` as ${writeSequenceType(clause.type)}` : ''}`;
    if (clause.op === 'orderBy') details = ` ${clause.keys.map(directionOf).join(', ')}`;
    if (clause.op === 'groupBy')
      details =
        clause.keys.map(({ collation }) => collationNote(collation)).join('') + (clause.columns ? ' on columns' : '');
    return `${clause.op}${variables.join('')}${details} (${parts.join(', ')})`;
  }
}
