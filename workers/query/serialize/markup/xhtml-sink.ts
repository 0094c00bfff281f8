// Writes XML that browsers can also read as HTML: https://www.w3.org/TR/xslt-xquery-serialization-31/#xhtml-output

import { reserveText } from '../../../budget/task-budget.ts';
import type { Name } from '../../../nodes/names.ts';
import type { Attribute, NamespaceBinding } from '../../construction/node-sink.ts';
import { HTML5_NAMESPACES, htmlNameOf, isUriAttribute, isVoidElement } from './html-vocabulary.ts';
import { XmlSink } from './xml-sink.ts';

/** Three bytes of UTF-8, each as `%XX`. */
const MAX_GROWTH_BY_URI_ESCAPING = 9;

export class XhtmlSink extends XmlSink {
  /** For each open element, what `htmlNameOf` gives. */
  private readonly htmlNames: string[] = [];
  /** Those of the start tag that is being written. */
  private attributes: readonly Attribute[] = [];

  /** That of the innermost open element. */
  protected get htmlName(): string {
    return this.htmlNames.at(-1) ?? '';
  }

  override startElement(name: Name, declarations: readonly NamespaceBinding[], attributes: readonly Attribute[]): void {
    const written = writtenName(name, this.parameters.isHtml5);
    this.htmlNames.push(htmlNameOf(name, this.parameters));
    this.attributes = attributes;
    const bindings = this.parameters.isHtml5 ? html5Bindings(written, declarations, attributes) : declarations;
    super.startElement(written, bindings, attributes);
  }

  override endElement(): void {
    this.writeEnd();
    this.htmlNames.pop();
  }

  override attribute(name: Name, value: string): void {
    if (!this.parameters.escapeUriAttributes || !isUriAttribute(this.htmlName, name, this.attributes)) {
      super.attribute(name, value);
      return;
    }
    reserveText(value.length * MAX_GROWTH_BY_URI_ESCAPING);
    this.startAttribute(name);
    this.characters.escape(
      value
        .toWellFormed()
        .normalize('NFC')
        .replace(/[^ -~]+/g, encodeURIComponent),
      this.escapes.attribute,
    );
    this.output.write('"');
  }

  override copyStored(): boolean {
    return false;
  }

  /** Browsers take `<p/>` for a start tag, and `</br>` for a second line break. */
  protected writeEnd(): void {
    if (!isVoidElement(this.htmlName, this.parameters.isHtml5)) this.closeStartTag();
    else if (this.isInStartTag) this.output.write(' ');
    this.endAsXml();
  }
}

export const writtenName = (name: Name, isHtml5: boolean): Name =>
  isHtml5 && name.prefix !== '' && HTML5_NAMESPACES.has(name.namespace) ? { ...name, prefix: '' } : name;

/** The namespaces of HTML5 are declared only where a name needs them. */
function html5Bindings(
  name: Name,
  declarations: readonly NamespaceBinding[],
  attributes: readonly Attribute[],
): NamespaceBinding[] {
  const bindings = new Map(declarations.filter(([, namespace]) => !HTML5_NAMESPACES.has(namespace)));
  bindings.set(name.prefix, name.namespace);
  for (const attribute of attributes) {
    if (attribute.name.prefix !== '') bindings.set(attribute.name.prefix, attribute.name.namespace);
  }
  return [...bindings];
}
