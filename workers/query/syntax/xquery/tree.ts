// The syntax tree of XQuery 3.1. It records what was written, and resolves no name.
//
// Whatever can be chained without brackets (operators, steps, suffixes, clauses, `else if`) is a list here and not a
// nest, so that neither the parser nor the resolver needs a stack as deep as the chain is long.

import type { ModuleText, Span } from '../../errors.ts';
import type { Axis } from '../syntax.ts';
import type { BindingSyntax, FunctionHeadSyntax, KindTestSyntax, NameSyntax, SequenceTypeSyntax } from './type-tree.ts';

/** A string in a declaration or a clause. */
export interface LiteralSyntax {
  at: Span;
  value: string;
}

/** Undefined stands for the placeholder `?`. */
export type ArgumentSyntax = Syntax | undefined;

export type NodeTestSyntax = KindTestSyntax | { kind: 'name'; name: NameSyntax };

export type StepSyntax = {
  /** What stands before it. It is empty for the first step of a relative path. */
  separator: '' | '/' | '//';
  /** From the separator to the end of the node test, or of the expression. */
  at: Span;
} & ({ axis: Axis; test: NodeTestSyntax; predicates: Syntax[] } | { expression: Syntax });

/** What follows an expression and applies to it. `to` is where it ends. */
export type SuffixSyntax = { to: number } & (
  | { type: 'predicate'; predicate: Syntax }
  | { type: 'arguments'; args: ArgumentSyntax[] }
  /** `?*` has no keys. */
  | { type: 'lookup'; keys: Syntax | undefined }
  | { type: 'arrow'; callee: NameSyntax | Syntax; args: ArgumentSyntax[] }
  | { type: 'cast' | 'castable'; target: NameSyntax; allowsEmpty: boolean }
  | { type: 'treat' | 'instance'; sequenceType: SequenceTypeSyntax }
);

export interface WindowConditionSyntax {
  current?: NameSyntax;
  position?: NameSyntax;
  previous?: NameSyntax;
  next?: NameSyntax;
  when: Syntax;
}

export interface GroupKeySyntax extends BindingSyntax {
  value: Syntax | undefined;
  collation: LiteralSyntax | undefined;
}

export interface OrderKeySyntax {
  value: Syntax;
  isDescending: boolean;
  /** Undefined leaves it to the prolog. */
  isEmptyGreatest: boolean | undefined;
  collation: LiteralSyntax | undefined;
}

/** A `for` or `let` with several bindings is several clauses. */
export type ClauseSyntax = { at: Span } & (
  | { type: 'for'; binding: BindingSyntax; allowsEmpty: boolean; position: NameSyntax | undefined; source: Syntax }
  | { type: 'let'; binding: BindingSyntax; value: Syntax }
  | { type: 'where'; condition: Syntax }
  | { type: 'count'; name: NameSyntax }
  | { type: 'groupBy'; keys: GroupKeySyntax[] }
  | { type: 'orderBy'; keys: OrderKeySyntax[] }
  | {
      type: 'window';
      binding: BindingSyntax;
      source: Syntax;
      isSliding: boolean;
      start: WindowConditionSyntax;
      end: WindowConditionSyntax | undefined;
      needsEnd: boolean;
    }
);

export interface TypeCaseSyntax {
  name: NameSyntax | undefined;
  /** The default has none. */
  types: SequenceTypeSyntax[];
  result: Syntax;
}

/** Literal text in a direct constructor, with its references expanded. */
export interface TextSyntax extends LiteralSyntax {
  type: 'characters';
  /** Nothing but white space, none of it from a reference or a CDATA section. */
  isBoundarySpace: boolean;
}

export interface AttributeSyntax {
  at: Span;
  name: NameSyntax;
  parts: (TextSyntax | Syntax)[];
}

export type NodeKindSyntax = 'document' | 'element' | 'attribute' | 'text' | 'comment' | 'instruction' | 'namespace';

export type Syntax = { at: Span } & (
  | { type: 'string' | 'integer' | 'decimal' | 'double'; value: string }
  | { type: 'variable'; name: NameSyntax }
  | { type: 'contextItem' }
  /** A map has its keys and values in turn. A string constructor has literal strings and interpolations in turn. */
  | { type: 'sequence' | 'map' | 'squareArray' | 'curlyArray' | 'stringConstructor'; operands: Syntax[] }
  /** Operators of one precedence. Each stands between the operand that has its index and the next. */
  | { type: 'operators'; operators: string[]; operands: Syntax[] }
  /** Any run of signs. */
  | { type: 'signed'; isNegative: boolean; operand: Syntax }
  | { type: 'suffixed'; base: Syntax; suffixes: SuffixSyntax[] }
  /** A lone `/` has no steps. */
  | { type: 'path'; steps: StepSyntax[] }
  | { type: 'call'; name: NameSyntax; args: ArgumentSyntax[] }
  | { type: 'functionReference'; name: NameSyntax; arity: number }
  | { type: 'inlineFunction'; annotations: NameSyntax[]; head: FunctionHeadSyntax; body: Syntax }
  | { type: 'flwor'; clauses: ClauseSyntax[]; result: Syntax }
  | { type: 'some' | 'every'; clauses: ClauseSyntax[]; condition: Syntax }
  | { type: 'if'; branches: { from: number; condition: Syntax; result: Syntax }[]; otherwise: Syntax }
  | { type: 'switch'; subject: Syntax; cases: { values: Syntax[]; result: Syntax }[]; otherwise: Syntax }
  | { type: 'typeswitch'; subject: Syntax; cases: TypeCaseSyntax[]; otherwise: TypeCaseSyntax }
  | { type: 'try'; body: Syntax; catches: { codes: NameSyntax[]; handler: Syntax }[] }
  | { type: 'validate' }
  | { type: 'extension'; pragmas: NameSyntax[]; body: Syntax | undefined }
  | {
      type: 'directElement';
      name: NameSyntax;
      attributes: AttributeSyntax[];
      content: (TextSyntax | Syntax)[];
      /** It stands straight inside another, with no braces between them. */
      isNested: boolean;
    }
  /** A direct comment or instruction is one of these too. A target or a prefix that is written out is a string. */
  | { type: 'constructor'; kind: NodeKindSyntax; name: NameSyntax | Syntax | undefined; content: Syntax }
);

export type SyntaxOf<Type extends Syntax['type']> = Syntax & { type: Type };

/** The declarations that a prolog may make only once, by the words that follow `declare`. */
export type Setting =
  | 'boundary-space'
  | 'base-uri'
  | 'construction'
  | 'ordering'
  | 'copy-namespaces'
  | 'default collation'
  | 'default order'
  | 'default element namespace'
  | 'default function namespace';

export type DeclarationSyntax = { at: Span } & (
  | { type: 'setting'; setting: Setting; values: string[] }
  | { type: 'decimalFormat'; name: NameSyntax | undefined; properties: (LiteralSyntax & { name: string })[] }
  | { type: 'namespace'; prefix: string; uri: string }
  | { type: 'moduleImport'; prefix: string | undefined; uri: string }
  | { type: 'schemaImport'; prefix: string | undefined; uri: string }
  | { type: 'option'; name: NameSyntax; value: string }
  | { type: 'contextItem'; itemType: SequenceTypeSyntax | undefined; isExternal: boolean; value: Syntax | undefined }
  | {
      type: 'variable';
      annotations: NameSyntax[];
      binding: BindingSyntax;
      isExternal: boolean;
      value: Syntax | undefined;
    }
  /** An external function has no body. */
  | {
      type: 'function';
      annotations: NameSyntax[];
      name: NameSyntax;
      head: FunctionHeadSyntax;
      body: Syntax | undefined;
    }
);

export type DeclarationOf<Type extends DeclarationSyntax['type']> = DeclarationSyntax & { type: Type };

/** A library module has a `target`, and a main module a `body`. */
export interface ModuleSyntax {
  module: ModuleText;
  target: DeclarationOf<'namespace'> | undefined;
  declarations: DeclarationSyntax[];
  body: Syntax | undefined;
}
