// https://www.w3.org/TR/xslt-xquery-serialization-31/#html-output

import { reserveText } from '../../../budget/task-budget.ts';
import { quoted } from '../../../datatypes/value.ts';
import type { Name } from '../../../nodes/names.ts';
import type { Attribute, NamespaceBinding } from '../../construction/node-sink.ts';
import { fail } from '../../errors.ts';
import { isMinimizable, isVoidElement } from './html-vocabulary.ts';
import { XhtmlSink } from './xhtml-sink.ts';

/** It takes each text node whole. */
export class HtmlSink extends XhtmlSink {
  /** How many `script` and `style` elements are open. Nothing in them is escaped, since a browser would not undo it. */
  private rawDepth = 0;

  override startElement(name: Name, declarations: readonly NamespaceBinding[], attributes: readonly Attribute[]): void {
    super.startElement(name, declarations, attributes);
    if (this.holdsRawText) this.rawDepth++;
  }

  override attribute(name: Name, value: string): void {
    if (isMinimizable(this.htmlName, name, value)) this.output.write(name.localName);
    else if (this.rawDepth === 0) super.attribute(name, value);
    else {
      this.startAttribute(name);
      this.writeRaw(value);
      this.output.write('"');
    }
  }

  override text(text: string): void {
    if (this.rawDepth === 0) super.text(text);
    else {
      this.closeStartTag();
      this.writeRaw(text);
    }
  }

  /** Only an element that is not HTML's can have CDATA sections. */
  override cdata(text: string): void {
    if (this.htmlName === '' && this.rawDepth === 0) super.cdata(text);
    else this.text(text);
  }

  /** A browser ends a comment that starts with `>` or `->` right there, and would take the rest for markup. */
  override comment(text: string): void {
    super.comment(this.rawDepth > 0 ? keptInsideElement(text) : text.replace(/^-?>/, ' $&'));
  }

  override instruction(target: string, text: string): void {
    if (text.includes('>')) fail('SERE0015', `in HTML a '>' would end the processing instruction ${quoted(target)}`);
    this.writeLiteral('<?', text ? `${target} ${text}` : target, '>');
  }

  protected override writeEnd(): void {
    if (this.holdsRawText) this.rawDepth--;
    if (this.htmlName !== '') this.closeStartTag();
    if (isVoidElement(this.htmlName, this.parameters.isHtml5)) this.leaveElement();
    else this.endAsXml();
  }

  private get holdsRawText(): boolean {
    return this.htmlName === 'script' || this.htmlName === 'style';
  }

  private writeRaw(text: string): void {
    this.characters.expand(keptInsideElement(this.characters.normalized(text)), this.escapes.literal);
  }
}

/**
 * Respells what would move the end of a script or style element, with escapes that mean the same in the strings of
 * JavaScript, JSON and CSS. An end tag would end it early, and a start tag after `<!--` would hide its real end.
 */
function keptInsideElement(text: string): string {
  if (!text.includes('<')) return text;
  reserveText(text.length * 2);
  const kept = text.replace(/<\/(?=script|style)/gi, '<\\/');
  return kept.includes('<!--') ? kept.replace(/<(?=script)/gi, '\\u003C') : kept;
}
