// Random expressions about one kind of element (see profile.ts). None can raise an error on the profiled documents,
// because engines may differ in which errors they skip. `from` is a variable, or '.' for the context item.

export const quoted = (text) => `'${text.replaceAll('&', '&amp;').replaceAll("'", "''").replaceAll('\r', '&#13;')}'`;

const ORDERINGS = ['<', '<=', '>', '>='];
const COMPARISONS = ['=', '=', '!=', ...ORDERINGS];
const VALUE_COMPARISONS = ['eq', 'eq', 'ne', 'lt', 'le', 'gt', 'ge'];
const DECIMAL = /^\s*-?\d+(?:\.\d+)?\s*$/;

export const isAttribute = ({ path }) => /(?:^|\/)@(?:Q\{[^}]*\})?[^/]+$/.test(path);

export class Expressions {
  constructor(random, kind) {
    Object.assign(this, { random, kind });
  }

  /** Calls one of the functions. */
  oneOf(...choices) {
    return this.random.pick(choices)();
  }

  field() {
    return this.random.pickSkewed(this.kind.fields);
  }

  /** Any field, if none holds numbers. */
  numericField() {
    const numeric = this.kind.fields.filter(({ values }) => values.some((value) => DECIMAL.test(value)));
    return this.random.pickSkewed(numeric.length > 0 ? numeric : this.kind.fields);
  }

  all(from, field = this.field()) {
    return from === '.' ? field.path : `${from}/${field.path}`;
  }

  /** At most one node. */
  one(from, field = this.field()) {
    const which = this.random.pick(['1', 'last()']);
    return field.isSingle ? this.all(from, field) : `(${this.all(from, field)})[${which}]`;
  }

  decimals(from, field = this.numericField()) {
    return `${this.all(from, field)}${field.isDecimal ? '' : '[. castable as xs:decimal]'}/xs:decimal(.)`;
  }

  /** At most one decimal. */
  decimal(from, field = this.numericField()) {
    return `xs:decimal(${this.one(from, field)}${field.isDecimal ? '' : '[. castable as xs:decimal]'})`;
  }

  /** At most one atomic value, of one type for all elements: something to sort or group by. */
  key(from) {
    return this.oneOf(
      () => this.one(from),
      () => this.one(from),
      () => `string(${this.one(from)})`,
      () => `substring(normalize-space(${this.one(from)}), 1, ${1 + this.random.below(3)})`,
      () => `lower-case(${this.one(from)})`,
      () => `string-length(${this.one(from)})`,
      () => `count(${this.all(from)})`,
      () => `exists(${this.all(from)})`,
      () => `number(${this.one(from, this.numericField())})`,
      () => this.decimal(from),
      () => `${this.decimal(from)} * 3 - count(${from}/*)`,
      () => `sum(${this.decimals(from)})`,
      () => `local-name(${from}/..)`,
      () => `count(${from}/${this.random.pick(['ancestor::*', 'preceding-sibling::*', 'descendant::text()', '@*'])})`,
      () => `(if (${this.condition(from, 0)}) then 'yes' else 'no')`,
    );
  }

  condition(from, depth = 2) {
    const { random } = this;
    if (depth > 0 && random.chance(0.35)) {
      const [left, right] = [0, 1].map(() => this.condition(from, depth - 1));
      return random.pick([`(${left} and ${right})`, `(${left} or ${right})`, `not(${left})`]);
    }
    const [field, numeric] = [this.field(), this.numericField()];
    const [all, one] = [this.all(from, field), this.one(from, field)];
    const text = () => quoted(random.pick(field.values));
    const part = () => quoted([...random.pick(field.values)].slice(0, 1 + random.below(4)).join(''));
    const number = () => `(${random.pick([...numeric.values.filter((value) => DECIMAL.test(value)), '2']).trim()})`;
    const numbers = this.all(from, numeric) + (numeric.isDecimal ? '' : '[. castable as xs:decimal]');
    return this.oneOf(
      () => all,
      () => `empty(${all})`,
      () => `${all} = ${text()}`,
      () => `${text()} ${random.pick(COMPARISONS)} ${all}`,
      () => `${all} = (${text()}, ${text()}, 'absent')`,
      () => `${all}[. = ${text()}]`,
      () => `${one} ${random.pick(VALUE_COMPARISONS)} ${text()}`,
      () => `${all} ${random.pick(COMPARISONS)} ${this.all(from)}`,
      () => `${numbers} ${random.pick(COMPARISONS)} ${number()}`,
      () => `(${numbers} >= ${number()} and ${numbers} < ${number()} + 10)`,
      () => `number(${this.one(from, numeric)}) ${random.pick(COMPARISONS)} ${number()}`,
      () => `${this.decimal(from, numeric)} ${random.pick(VALUE_COMPARISONS)} ${number()}`,
      () => `${random.pick(['contains', 'starts-with', 'ends-with'])}(${one}, ${part()})`,
      () => `matches(${one}, '${random.pick(['^\\p{Lu}', '\\d{2}', '[aeiou]\\s', '^\\S+$'])}')`,
      () => `count(${all}) ${random.pick(COMPARISONS)} ${random.below(4)}`,
      () => `(${random.pick(['some', 'every'])} $v in ${all} satisfies $v ${random.pick(COMPARISONS)} ${text()})`,
      () => `${from}/${random.pick(['following', 'preceding'])}-sibling::*[1]/${field.path} = ${text()}`,
      () => `${from}/ancestor::${this.parent()}`,
    );
  }

  parent() {
    return this.random.pickSkewed(this.kind.parents) ?? '*';
  }

  /** Elements of the kind, from the whole collection. */
  elements() {
    const { random } = this;
    const { name } = this.kind;
    const path = this.oneOf(
      () => `collection()//${name}`,
      () => `collection()//${name}`,
      () => `collection()/descendant-or-self::${name}`,
      () => `collection()//${this.parent()}/${name}`,
      () => `collection()//${this.parent()}//${name}`,
    );
    const position = () => random.pick(['1', '2', 'last()', 'position() <= 3', 'position() mod 2 = 0']);
    const filtered = () => `${path}[${this.condition('.')}]`;
    return this.oneOf(
      () => path,
      () => path,
      () => path,
      filtered,
      filtered,
      filtered,
      () => `${filtered()}[${position()}]`,
      () => `${path}[${position()}][${this.condition('.')}]`,
      () => `(${filtered()} ${random.pick(['union', 'intersect', 'except'])} ${filtered()})`,
      () => `${path}/${this.field().path}/ancestor::${name}`,
      () => `${filtered()}/${random.pick(['following', 'preceding'])}-sibling::${name}[1]`,
      () => `reverse(${path})`,
    );
  }

  /** A few of them, to keep a join or a result small. */
  few(sequence = this.elements()) {
    const count = 1 + this.random.below(20);
    return this.random.pick([
      `subsequence(${sequence}, 1, ${count})`,
      `subsequence(${sequence}, 3, ${count})`,
      `(${sequence})[position() <= ${count}]`,
      `(${sequence})[position() > last() - ${count}]`,
    ]);
  }

  /** A value over many elements. Sums are of decimals, since a sum of doubles depends on their order. */
  aggregate(from) {
    const extreme = this.random.pick(['min', 'max']);
    return this.oneOf(
      () => `count(${from})`,
      () => `count(${this.all(from)})`,
      () => `count(distinct-values(${this.all(from)}))`,
      () => `sum(${this.decimals(from)})`,
      () => `round(avg(${this.decimals(from)}), 4)`,
      () => `${extreme}(${this.decimals(from)})`,
      () => `${extreme}(${this.all(from, this.numericField())}[. castable as xs:decimal])`,
      () => `${extreme}(${this.all(from)} ! substring(., 1, 30))`,
      () => `sum(${from} ! count(${this.all('.')}))`,
      () => `count(${from}[${this.condition('.')}])`,
      () => `string-join(subsequence(sort(distinct-values(${this.all(from)} ! substring(., 1, 9))), 1, 5), '|')`,
      () => this.label(`${from}[${this.random.pick(['1', 'last()'])}]`),
    );
  }

  /** A short text that tells one node from most others. */
  label(from) {
    return `(${from} ! concat(name(), count(preceding-sibling::*), ':', substring(normalize-space(), 1, 20), string-length()))`;
  }

  /** What a query gives for one element. */
  result(from) {
    const field = this.field();
    const nodes = `subsequence(${this.all(from, field)}, 1, 3)`;
    // An element cannot have two attributes of one name.
    const copies = isAttribute(field) ? this.one(from, field) : nodes;
    return this.oneOf(
      () => this.label(from),
      () => `(${this.label(from)}, data(${this.key(from)}))`,
      () => `${from}[count(.//node()) < 60]`,
      () => `<row key="{${this.key(from)}}">{${copies}}</row>`,
      () => `<row>{${from}/@*}<text>{${from}/text()}</text>{${this.label(from)}}</row>`,
      () => `element { node-name(${from}) } { attribute n { count(${from}/node()) }, ${from}/*[1][not(*/*)] }`,
      () => `<row>{for $part at $at in ${nodes} return <part at="{$at}">{data($part)}</part>}</row>`,
      () => `count(<row>{${copies}}<end/></row>//(node() | @*))`,
      () => `<row>{${this.aggregate(from)}}{comment { count(${from}//comment()) }}</row>`,
      () => `map { 'label': ${this.label(from)}, 'key': [data(${this.key(from)})] } ! (?label, ?key?*)`,
    );
  }

  orderBy(from) {
    const direction = () =>
      this.random.pick(['', ' descending']) + this.random.pick(['', '', ' empty least', ' empty greatest']);
    return `stable order by ${this.random.times(1, 3, () => this.key(from) + direction()).join(', ')}`;
  }
}
