// Node constructors. Each writes into the element or the output around it if that offers a writer, and else into the arena.

import { spend } from '../../budget/task-budget.ts';
import type { Name } from '../../nodes/names.ts';
import { Kind } from '../../nodes/node-table.ts';
import { attributeTag } from '../construction/arena.ts';
import { attributeName, elementName, instructionTarget, namespacePrefix } from '../construction/computed-names.ts';
import type { ContentWriter } from '../construction/content-writer.ts';
import { fail } from '../errors.ts';
import { joinText, normaliseSpace } from '../functions/strings.ts';
import type { Atomic } from '../items/atomic.ts';
import { atomsOf, oneAtom, stringValue } from '../items/atomise.ts';
import { stringOf } from '../items/canonical.ts';
import { EMPTY, NodeItem } from '../items/sequence.ts';
import type { StaticContext } from '../plan/context.ts';
import type { Expression, ExpressionOf } from '../plan/expressions.ts';
import type { Focus } from './machine.ts';
import { type Compiler, type Evaluate, type Operator, operator } from './operator.ts';
import { ContentOutput } from './outputs.ts';
import { compileAtom } from './values.ts';

type Build = (focus: Focus, writer: ContentWriter) => void;

function compileName<Result>(
  compiler: Compiler,
  expression: Expression,
  check: (value: Atomic) => Result,
): Evaluate<Result> {
  const { evaluate } = compiler.compile(expression);
  let constant: Result | undefined;
  return (focus) => {
    if (constant !== undefined) return constant;
    const value = evaluate(focus);
    compiler.machine.at = expression.at;
    const name = check(oneAtom(value, 'the name of a node'));
    if (expression.op === 'literal') constant = name;
    return name;
  };
}

/** The values of an expression with spaces between them. Undefined if it has none. */
function compileText(compiler: Compiler, expression: Expression): Evaluate<string | undefined> {
  const { evaluate } = compiler.compile(expression);
  return (focus) => {
    const value = evaluate(focus);
    if (typeof value !== 'object' || value instanceof NodeItem) return stringValue(value);
    compiler.machine.at = expression.at;
    const atoms = atomsOf(value);
    return atoms.length === 0 ? undefined : joinText(atoms.map(stringOf), ' ');
  };
}

function compileElementBuild(
  compiler: Compiler,
  { operands, declarations, context, at }: ExpressionOf<'element'>,
): Build {
  const name = compileName(compiler, operands[0], (value) => elementName(value, context.namespaces));
  const content = compileContent(compiler, operands.slice(1), context);
  return (focus, writer) => {
    writer.startElement(name(focus), declarations);
    content(focus, writer);
    compiler.machine.at = at;
    writer.endElement();
  };
}

function compileContent(compiler: Compiler, parts: Expression[], context: StaticContext): Build {
  const { machine } = compiler;
  const isDirect = context.preservesNamespaces && context.inheritsNamespaces && machine.uses('streaming');
  const builds = parts.map((part): Build => {
    // What stands straight inside a direct constructor is never copied, whatever the mode of copying.
    if (part.op === 'element' && part.isNested) return compileElementBuild(compiler, part);
    const { write } = compiler.compile(part);
    return (focus, writer) => {
      machine.at = part.at;
      write(focus, new ContentOutput(writer, context, isDirect));
    };
  });
  if (builds.length === 1) return builds[0];
  return (focus, writer) => {
    for (const build of builds) build(focus, writer);
  };
}

export function compileElement(compiler: Compiler, expression: ExpressionOf<'element'>): Operator {
  const build = compileElementBuild(compiler, expression);
  const evaluate: Evaluate = (focus) =>
    compiler.machine.construct((writer) => build(focus, writer), expression.context.baseUri)[0];
  return operator(evaluate, {
    write(focus, output) {
      const writer = output.writerFor(true);
      if (writer) build(focus, writer);
      else output.add(evaluate(focus));
    },
  });
}

export function compileDocument(compiler: Compiler, { operands, context }: ExpressionOf<'document'>): Operator {
  const content = compileContent(compiler, operands, context);
  const build: Build = (focus, writer) => {
    writer.startDocument();
    content(focus, writer);
    writer.endDocument();
  };
  return operator((focus) => compiler.machine.construct((writer) => build(focus, writer), context.baseUri)[0]);
}

/** A node without children. */
interface Leaf {
  kind: Kind;
  name: Name | undefined;
  text: string;
}

const plainName = (localName: string, namespace = ''): Name => ({ prefix: '', localName, namespace });

function writeLeaf({ kind, name = plainName(''), text }: Leaf, writer: ContentWriter): void {
  if (kind === Kind.Text) writer.text(text);
  else if (kind === Kind.Attribute) writer.attribute(name, text);
  else if (kind === Kind.Comment) writer.comment(text);
  else if (kind === Kind.Instruction) writer.instruction(name.localName, text);
  else writer.namespace(name.localName, text);
}

type LeafExpression = ExpressionOf<'attribute' | 'text' | 'comment' | 'instruction' | 'namespace'>;

export function compileLeaf(compiler: Compiler, expression: LeafExpression): Operator {
  const { machine } = compiler;
  const make = compileLeafParts(compiler, expression);
  const evaluate: Evaluate = (focus) => {
    const leaf = make(focus);
    if (!leaf) return EMPTY;
    spend(1);
    const { arena } = machine;
    const tag = leaf.kind === Kind.Attribute && leaf.name ? attributeTag(leaf.name) : leaf.kind;
    return new NodeItem(arena, arena.add(tag, leaf.name, -1, leaf.text));
  };
  return operator(evaluate, {
    write(focus, output) {
      // An empty text constructor makes no node, and so does not part the values on either side of it.
      const mayBeNothing = expression.op === 'text' && expression.operands[0].op !== 'literal';
      const writer = mayBeNothing ? undefined : output.writerFor(false);
      if (!writer) return output.add(evaluate(focus));
      const leaf = make(focus);
      machine.at = expression.at;
      if (leaf) writeLeaf(leaf, writer);
    },
  });
}

function compileLeafParts(compiler: Compiler, expression: LeafExpression): Evaluate<Leaf | undefined> {
  const { operands, at } = expression;
  if (expression.op === 'attribute') {
    const nameOf = compileName(compiler, operands[0], (value) => attributeName(value, expression.context.namespaces));
    const parts = operands.slice(1).map((part) => compileText(compiler, part));
    return (focus) => {
      const name = nameOf(focus);
      const text = parts.length === 1 ? (parts[0](focus) ?? '') : joinText(parts.map((part) => part(focus) ?? ''));
      return { kind: Kind.Attribute, name, text: attributeTag(name) === Kind.Attribute ? text : normaliseSpace(text) };
    };
  }
  const content = compileText(compiler, operands[operands.length - 1]);
  switch (expression.op) {
    case 'text':
      return (focus) => {
        const text = content(focus);
        return text === undefined ? undefined : { kind: Kind.Text, name: undefined, text };
      };
    case 'comment':
      return (focus) => {
        const text = content(focus) ?? '';
        if (text.includes('--') || text.endsWith('-'))
          fail('XQDY0072', "a comment cannot hold '--' or end with '-'", at);
        return { kind: Kind.Comment, name: undefined, text };
      };
    case 'instruction': {
      const target = compileName(compiler, operands[0], instructionTarget);
      return (focus) => {
        const name = plainName(target(focus));
        const text = (content(focus) ?? '').replace(/^[ \t\r\n]+/, '');
        if (text.includes('?>')) fail('XQDY0026', "a processing instruction cannot hold '?>'", at);
        return { kind: Kind.Instruction, name, text };
      };
    }
    default: {
      const prefix = compileAtom(compiler, operands[0], 'the prefix of a namespace node');
      return (focus) => {
        const given = prefix(focus);
        const text = normaliseSpace(content(focus) ?? '');
        compiler.machine.at = at;
        return { kind: Kind.Namespace, name: plainName(namespacePrefix(given, text), text), text };
      };
    }
  }
}
