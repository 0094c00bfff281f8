// Random documents and XPath expressions, from a seed. They share a few names and values, so that they often match.

export const NAMESPACES = { p: 'urn:p', q: 'urn:q' };

const ELEMENTS = ['a', 'a', 'a', 'b', 'b', 'c', 'p:a', 'q:d'];
const ATTRIBUTES = ['x', 'y', 'p:x'];
const VALUES = [
  '1',
  '2',
  '2',
  '3.5',
  '-1',
  '007',
  ' 2 ',
  'tea',
  'tea',
  'Tea cup',
  'é',
  '𠮷田',
  'a&amp;b',
  'a value too long to be its own key',
];

export function randomDocument(random, size = 40) {
  let left = size;
  let ids = 0;
  const element = (depth, declarations = '') => {
    const name = random.pick(ELEMENTS);
    const attributes = [
      ...ATTRIBUTES.filter(() => random.chance(0.3)).map(
        (attribute) => ` ${attribute}="${random.chance(0.1) ? '' : random.pick(VALUES)}"`,
      ),
      random.chance(0.1) ? ` xml:id="i${ids++}"` : '',
      random.chance(0.1) ? ` xml:lang="${random.pick(['en', 'en-GB', 'ko'])}"` : '',
      !declarations && random.chance(0.05) ? random.pick([' xmlns="urn:p"', ' xmlns:r="urn:r"']) : '',
    ];
    left--;
    let content = '';
    if (depth > 0 && random.chance(0.35)) content = random.pick(VALUES);
    else while (left > 0 && (depth === 0 || random.chance(depth < 6 ? 0.75 : 0.2))) content += child(depth + 1);
    const open = `<${name}${declarations}${attributes.join('')}`;
    return content ? `${open}>${content}</${name}>` : `${open}/>`;
  };
  const child = (depth) => {
    if (random.chance(0.7)) return element(depth);
    return random.pick([
      random.pick(VALUES),
      random.pick(VALUES),
      '\n ',
      '<![CDATA[tea]]>',
      '<!--2-->',
      '<?go tea?>',
      '<?stop?>',
    ]);
  };
  const root = element(0, ' xmlns:p="urn:p" xmlns:q="urn:q"');
  // A node follows the root element only if another precedes it, because libxml2 gives wrong answers otherwise.
  // See tests/workers/query/libxml2-departures.test.ts.
  return random.chance(0.3) ? `<!--before-->${root}<?go after?>` : root;
}

const AXES = [
  'ancestor',
  'ancestor-or-self',
  'child',
  'descendant',
  'descendant-or-self',
  'following',
  'following-sibling',
  'parent',
  'preceding',
  'preceding-sibling',
  'self',
];
const TESTS = [
  ...ELEMENTS,
  '*',
  '*',
  '*',
  'p:*',
  'node()',
  'node()',
  'text()',
  'comment()',
  'processing-instruction()',
  "processing-instruction('go')",
];
const COMPARISONS = ['=', '=', '=', '!=', '<', '<=', '>', '>='];

export class RandomXPath {
  constructor(random) {
    this.random = random;
  }

  one(...makers) {
    return this.random.pick(makers)();
  }

  literal() {
    return `'${this.random.pick([...VALUES, '']).replace('&amp;', '&')}'`;
  }

  step(depth) {
    const { random } = this;
    const predicates =
      depth <= 0
        ? ''
        : random.times(0, 2, () => (random.chance(0.45) ? `[${this.predicate(depth - 1)}]` : '')).join('');
    return this.one(
      () => random.pick(TESTS) + predicates,
      () => random.pick(ELEMENTS) + predicates,
      () => `*${predicates}`,
      () => `${random.pick(AXES)}::${random.pick(TESTS)}${predicates}`,
      () => `${random.pick(AXES)}::${random.pick(['*', 'node()', 'a'])}${predicates}`,
      () =>
        random.chance(0.4) ? random.pick(['.', '..']) : `@${random.pick([...ATTRIBUTES, '*', 'node()'])}${predicates}`,
    );
  }

  steps(depth, most) {
    return this.random
      .times(1, most, (index) => (index === 0 ? '' : this.random.pick(['/', '/', '//'])) + this.step(depth))
      .join('');
  }

  nodes(depth, isOutermost = false) {
    const { random } = this;
    const start = random.pick(
      isOutermost ? ['//', '//', '//', '//', '/', '/*/', ''] : ['', '', '', '', '', '', './/', './/', '//'],
    );
    const path = () => start + this.steps(depth, isOutermost ? 3 : 2);
    if (depth <= 0 || random.chance(0.8)) return path();
    return this.one(
      () => `${path()} | ${this.nodes(depth - 1, isOutermost)}`,
      () => `(${this.nodes(depth - 1, isOutermost)})[${this.predicate(depth - 1)}]`,
      () => `(${this.nodes(depth - 1, isOutermost)})/${this.steps(depth - 1, 2)}`,
      () => `id('i${random.below(3)} i${random.below(6)}')${random.pick(['', '/*', '/..'])}`,
    );
  }

  predicate(depth) {
    const { random } = this;
    const position = () => random.pick(['1', '1', '2', '3', '0', 'last()', 'last() - 1', '1.5']);
    return this.one(
      position,
      () =>
        this.one(
          () => `position() ${random.pick(COMPARISONS)} ${position()}`,
          () => `${position()} ${random.pick(COMPARISONS)} position()`,
          () => 'position() mod 2 = 1',
        ),
      () => this.nodes(depth),
      () =>
        `${random.pick(['.', '@x', '@*', 'a', 'b', '*', 'text()', 'a/@x', './/b', '*/text()'])} = ${this.literal()}`,
      () => this.boolean(depth),
      () => this.boolean(depth),
    );
  }

  boolean(depth, isOutermost = false) {
    const { random } = this;
    const nodes = () => this.nodes(depth - 1, isOutermost);
    const simple = () =>
      `${nodes()} ${random.pick(COMPARISONS)} ${random.chance(0.6) ? this.literal() : random.below(4)}`;
    if (depth <= 0)
      return this.one(
        simple,
        simple,
        () => `not(${nodes()})`,
        () => random.pick(['true()', 'false()', "lang('en')"]),
      );
    const any = () => this.any(depth - 1, isOutermost);
    const string = () => this.string(depth - 1, isOutermost);
    return this.one(
      simple,
      () => `${this.literal()} ${random.pick(COMPARISONS)} ${nodes()}`,
      () => `(${any()}) ${random.pick(COMPARISONS)} (${any()})`,
      () => `(${any()}) ${random.pick(['and', 'or'])} (${any()})`,
      () => `${random.pick(['not', 'not', 'boolean'])}(${any()})`,
      () => `${random.pick(['contains', 'starts-with'])}(${string()}, ${string()})`,
    );
  }

  number(depth, isOutermost = false) {
    const { random } = this;
    const nodes = () => this.nodes(depth - 1, isOutermost);
    if (depth <= 0)
      return this.one(
        () => `${random.below(5)}`,
        () => random.pick(['0.5', '2.5', '.25']),
        () => `count(${nodes()})`,
      );
    const number = () => this.number(depth - 1, isOutermost);
    return this.one(
      () => `${random.pick(['count', 'count', 'sum', 'number'])}(${nodes()})`,
      () => `count((${nodes()})/namespace::${random.pick(['*', 'p', 'r', 'xml', 'node()', '*/..', "*[. = 'urn:p']"])})`,
      () => `(${number()} ${random.pick(['+', '-', '*', 'div', 'mod'])} ${number()})`,
      () => `${random.pick(['floor', 'ceiling', 'round', '-'])}(${number()})`,
      () =>
        `${random.pick(['string-length', 'number'])}(${random.chance(0.3) ? '' : this.string(depth - 1, isOutermost)})`,
    );
  }

  string(depth, isOutermost = false) {
    const { random } = this;
    const nodes = () => this.nodes(depth - 1, isOutermost);
    if (depth <= 0)
      return this.one(
        () => this.literal(),
        () => `string(${nodes()})`,
        () => random.pick(['name()', 'string()', 'normalize-space()']),
      );
    const string = () => this.string(depth - 1, isOutermost);
    const number = () => this.number(depth - 1, isOutermost);
    return this.one(
      () => `${random.pick(['string', 'name', 'local-name', 'namespace-uri', 'normalize-space'])}(${nodes()})`,
      () => `concat(${string()}, count(${nodes()}), ${this.boolean(depth - 1, isOutermost)})`,
      () => `${random.pick(['substring-before', 'substring-after'])}(${string()}, ${string()})`,
      () => `substring(${string()}, ${number()}${random.chance(0.5) ? `, ${number()}` : ''})`,
      () => `translate(${string()}, ${this.literal()}, ${this.literal()})`,
    );
  }

  any(depth, isOutermost = false) {
    return this[this.random.pick(['nodes', 'nodes', 'boolean', 'number', 'string'])](depth, isOutermost);
  }
}

/** Rewrites an XPath so that it never takes the `following` axis from an attribute, which libxml2 gets wrong. */
export function avoidingDepartures(xpath) {
  return xpath.includes('@')
    ? xpath.replaceAll('following::', 'self::node()[count(. | ../@*) > count(../@*)]/following::')
    : xpath;
}

/** libxml2 takes a step once for each context node, so each step that spans the document multiplies its time. */
export function isTooSlowForLibxml2(xpath, isLargeDocument) {
  const spanningSteps =
    xpath.match(/following::|preceding::|[[( ]\/\/|(?:ancestor[\w-]*::[^/]*|\.\.)\/\//g)?.length ?? 0;
  return spanningSteps > (isLargeDocument ? 1 : 2);
}
