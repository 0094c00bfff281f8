// What the HTML and XHTML methods know of HTML's elements and attributes. All names here are in lower case.

import type { Name } from '../../../nodes/names.ts';
import type { Attribute } from '../../construction/node-sink.ts';
import type { OutputParameters } from '../parameters.ts';

export const XHTML_NAMESPACE = 'http://www.w3.org/1999/xhtml';
/** HTML5 writes the elements of these without a prefix. */
export const HTML5_NAMESPACES = new Set([
  XHTML_NAMESPACE,
  'http://www.w3.org/2000/svg',
  'http://www.w3.org/1998/Math/MathML',
]);

const setOf = (names: string): ReadonlySet<string> => new Set(names.split(' '));

const EMPTY_IN_HTML4 = setOf('area base basefont br col embed frame hr img input isindex link meta param');
const VOID_IN_HTML5 = setOf('area base br col embed hr img input keygen link meta param source track wbr');

/** White space in these is kept as it is. */
export const FORMATTED_ELEMENTS = setOf('pre script style textarea title');

/** White space next to these is not rendered. Any other element, known or not, counts as inline. */
export const BLOCK_ELEMENTS = setOf(
  'address article aside base blockquote body caption center col colgroup dd details dialog dir div dl dt fieldset ' +
    'figcaption figure footer form frame frameset h1 h2 h3 h4 h5 h6 head header hgroup hr html isindex legend li link ' +
    'main menu meta nav noframes ol optgroup option p pre search section style summary table tbody td tfoot th thead ' +
    'title tr ul',
);

/** By attribute, the elements on which it is of a certain kind. An empty list stands for all elements. */
type AttributeTable = ReadonlyMap<string, string[]>;

const attributeTable = (elements: Record<string, string>): AttributeTable =>
  new Map(Object.entries(elements).map(([attribute, names]) => [attribute, names ? names.split(' ') : []]));

/** https://www.w3.org/TR/xslt-xquery-serialization-31/#list-of-uri-attributes */
const URI_ATTRIBUTES = attributeTable({
  action: 'form',
  archive: 'object',
  background: 'body',
  cite: 'blockquote del ins q',
  classid: 'object',
  codebase: 'applet object',
  data: 'object',
  datasrc: 'button div input object select span table textarea',
  for: 'script',
  formaction: 'button input',
  href: 'a area base link',
  icon: 'command',
  longdesc: 'frame iframe img',
  manifest: 'html',
  name: 'a',
  poster: 'video',
  profile: 'head',
  src: 'audio embed frame iframe img input script source track video',
  usemap: 'img input object',
});

const BOOLEAN_ATTRIBUTES = attributeTable({
  allowfullscreen: 'iframe',
  async: 'script',
  autofocus: '',
  autoplay: 'audio video',
  checked: 'input',
  compact: 'dir dl menu ol ul',
  controls: 'audio video',
  declare: 'object',
  default: 'track',
  defer: 'script',
  disabled: 'button fieldset input keygen link optgroup option select textarea',
  formnovalidate: 'button input',
  hidden: '',
  inert: '',
  ismap: 'img input',
  itemscope: '',
  loop: 'audio video',
  multiple: 'input select',
  muted: 'audio video',
  nohref: 'area',
  nomodule: 'script',
  noresize: 'frame',
  noshade: 'hr',
  novalidate: 'form',
  nowrap: 'td th',
  open: 'details dialog',
  playsinline: 'video',
  readonly: 'input textarea',
  required: 'input select textarea',
  reversed: 'ol',
  scoped: 'style',
  seamless: 'iframe',
  selected: 'option',
  typemustmatch: 'object',
});

/** HTML ignores the case of ASCII letters only, and all its own names are ASCII. */
export const lowerCase = (text: string): string => (/[^\0-\x7f]/.test(text) ? text : text.toLowerCase());

/** The name in lower case, if the method treats the element as one of HTML's. For any other element it is empty. */
export function htmlNameOf({ namespace, localName }: Name, { method, isHtml5 }: OutputParameters): string {
  if (method !== 'html' && method !== 'xhtml') return '';
  const own = method === 'html' ? '' : XHTML_NAMESPACE;
  const isHtml = namespace === own || (isHtml5 && (namespace === '' || namespace === XHTML_NAMESPACE));
  return isHtml ? lowerCase(localName) : '';
}

export const isVoidElement = (htmlName: string, isHtml5: boolean): boolean =>
  (isHtml5 ? VOID_IN_HTML5 : EMPTY_IN_HTML4).has(htmlName);

function isListed(table: AttributeTable, htmlName: string, { namespace, localName }: Name): boolean {
  const elements = htmlName !== '' && namespace === '' ? table.get(lowerCase(localName)) : undefined;
  return elements !== undefined && (elements.length === 0 || elements.includes(htmlName));
}

export const isMinimizable = (htmlName: string, name: Name, value: string): boolean =>
  isListed(BOOLEAN_ATTRIBUTES, htmlName, name) && lowerCase(value) === lowerCase(name.localName);

/** The spec lists the value of every `input`, but escaping that of a text field would change what its user sees. */
export function isUriAttribute(htmlName: string, name: Name, all: readonly Attribute[]): boolean {
  if (htmlName !== 'input' || !hasName(name, 'value')) return isListed(URI_ATTRIBUTES, htmlName, name);
  return hasAttribute(all, 'type', 'url');
}

/** For a `meta` element. */
export const declaresEncoding = (attributes: readonly Attribute[]): boolean =>
  hasAttribute(attributes, 'http-equiv', 'content-type') || attributes.some(({ name }) => hasName(name, 'charset'));

const hasName = ({ namespace, localName }: Name, wanted: string): boolean =>
  namespace === '' && lowerCase(localName) === wanted;

const hasAttribute = (attributes: readonly Attribute[], wantedName: string, wantedValue: string): boolean =>
  attributes.some(({ name, value }) => hasName(name, wantedName) && lowerCase(value.trim()) === wantedValue);
