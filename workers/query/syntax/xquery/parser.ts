// XQuery 3.1 by recursive descent: https://www.w3.org/TR/xquery-31/#id-grammar
// Each file of this folder parses one family of rules. Nearly all of them contain expressions, and they reach that rule
// through this class, so that the files do not import one another in a circle.

import { fail, type ModuleText } from '../../errors.ts';
import { Cursor, type Language } from './cursor.ts';
import type { LiteralSyntax, Syntax } from './tree.ts';

export class Parser extends Cursor {
  /** An expression with no comma outside brackets. */
  readonly single: () => Syntax;

  constructor(module: ModuleText, language: Language, maxDepth: number, parseSingle: (parser: Parser) => Syntax) {
    super(module, language, maxDepth);
    this.single = parseSingle.bind(undefined, this);
  }

  expression(): Syntax {
    const { from } = this.next;
    const first = this.single();
    if (!this.take(',')) return first;
    const operands = [first, ...this.list(this.single)];
    return { type: 'sequence', operands, at: this.span(from) };
  }

  /** Between brackets. Where it may be left out, that gives the empty sequence. */
  bracketed(opening: string, closing: string, mayBeEmpty: boolean): Syntax {
    const { from } = this.next;
    this.open(opening);
    const inner = mayBeEmpty && this.sees(closing) ? undefined : this.expression();
    this.close(closing, `an operator or '${closing}'`);
    return inner ?? { type: 'sequence', operands: [], at: this.span(from) };
  }

  enclosed(): Syntax {
    return this.bracketed('{', '}', true);
  }

  collation(): LiteralSyntax | undefined {
    if (!this.take('collation')) return undefined;
    const { from } = this.next;
    return { value: this.uri(), at: this.span(from) };
  }

  /** To be called at the start of whatever XPath lacks. */
  requireXQuery(what: string): void {
    if (this.language === 'xquery') return;
    const { from, to } = this.next;
    fail('XPST0003', `expected XPath 3.1, found ${what}, which only XQuery has`, this.span(from, to));
  }
}
