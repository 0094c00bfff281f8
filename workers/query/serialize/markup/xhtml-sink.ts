// Writes XML that browsers can also read as HTML: https://www.w3.org/TR/xslt-xquery-serialization-31/#xhtml-output

import type { Name } from '../../../nodes/names.ts';
import type { Attribute, NamespaceBinding } from '../../construction/node-sink.ts';
import { normalizeUnicode } from '../../items/collations/normalization.ts';
import { slicesOf } from '../output-buffer.ts';
import { HTML5_NAMESPACES, htmlNameOf, isUriAttribute, isVoidElement, lowerCase } from './html-vocabulary.ts';
import { XmlSink } from './xml-sink.ts';

export class XhtmlSink extends XmlSink {
  /** For each open element, what `htmlNameOf` gives. */
  private readonly htmlNames: string[] = [];
  /** The names of those attributes of the current start tag that are to be escaped as URIs. */
  private uriAttributes: Name[] = [];

  /** That of the innermost open element. */
  protected get htmlName(): string {
    return this.htmlNames.at(-1) ?? '';
  }

  override startElement(name: Name, declarations: readonly NamespaceBinding[], attributes: readonly Attribute[]): void {
    const written = writtenName(name, this.parameters.isHtml5);
    this.htmlNames.push(htmlNameOf(name, this.parameters));
    if (this.parameters.escapeUriAttributes) this.uriAttributes = uriAttributesOf(this.htmlName, name, attributes);
    const bindings = this.parameters.isHtml5 ? html5Bindings(written, declarations, attributes) : declarations;
    super.startElement(written, bindings, attributes);
  }

  override endElement(): void {
    this.writeEnd();
    this.htmlNames.pop();
  }

  override attribute(name: Name, value: string): void {
    if (!this.uriAttributes.includes(name)) {
      super.attribute(name, value);
      return;
    }
    this.startAttribute(name);
    for (const slice of slicesOf(normalizeUnicode(value, 'NFC').toWellFormed()))
      this.characters.escape(slice.replace(/[^ -~]+/g, encodeURIComponent), this.escapes.attribute);
    this.output.write('"');
  }

  override copyStoredText(): boolean {
    return false;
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

/** An element in no namespace counts as HTML here even before XHTML5, as it does for Saxon. */
function uriAttributesOf(htmlName: string, element: Name, attributes: readonly Attribute[]): Name[] {
  const owner = element.namespace === '' ? lowerCase(element.localName) : htmlName;
  return attributes.map(({ name }) => name).filter((name) => isUriAttribute(owner, name, attributes));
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
