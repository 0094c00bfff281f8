// A model with every kind of field, and generated objects for it, both as XML and as the plain values that it should give.

export const MODEL = `
  enum State { open closed ON_HOLD @value(is: "on hold") }
  type Sale @from(collection: "sales", xpath: "//sale | //refund") {
    code: String! @key
    n: Int
    amount: Decimal
    weight: Float @xpath(select: "weight[1]")
    paid: Boolean
    day: Date
    at: DateTime
    state: State
    word: String
    tags: [String!]! @xpath(select: "tag")
    sizes: [Int] @xpath(select: "tokenize(@sizes)")
    buyer: Buyer
    lines: [Line!]! @xpath(select: "line")
    good: Good @link(from: "word", to: "name")
    rated: [Good!]! @link(from: "n", to: "rating")
    firstTagged: Good @link(from: "tags", to: "name")
  }
  type Buyer { name: String age: Int @xpath(select: "facts/@age") }
  type Line { sku: String count: Int good: Good @link(from: "sku", to: "name") }
  type Good @from(collection: "goods", xpath: "/goods/good") { name: String rating: Decimal }`;

/** Each field's type. An array stands for a list. */
export const FIELDS = {
  Sale: {
    ...{ code: 'String', n: 'Int', amount: 'Decimal', weight: 'Float', paid: 'Boolean', day: 'Date', at: 'DateTime' },
    ...{ state: 'State', word: 'String', tags: ['String'], sizes: ['Int'], buyer: 'Buyer', lines: ['Line'] },
    ...{ good: 'Good', rated: ['Good'], firstTagged: 'Good' },
  },
  Buyer: { name: 'String', age: 'Int' },
  Line: { sku: 'String', count: 'Int', good: 'Good' },
  Good: { name: 'String', rating: 'Decimal' },
};

const WORDS = ['oak', 'Oak', 'oaken', 'ash', 'élan', 'z', '', ' a ', '"<&\'', '\uffee', '😀', 'elm', 'yew'];
const twoDigits = (number) => `${number}`.padStart(2, '0');
const escaped = (text) => `${text}`.replace(/[<&"]/g, (character) => `&#${character.charCodeAt(0)};`);

/** Decimals and floats are multiples of a quarter, so that the reference can add them exactly. */
export function randomValue(random, type) {
  const day = () => `202${5 + random.below(2)}-${twoDigits(1 + random.below(3))}-${twoDigits(1 + random.below(4))}`;
  if (type === 'String') return random.pick(WORDS);
  if (type === 'Int') return random.below(12) - 2;
  if (type === 'Decimal' || type === 'Float') return (random.below(60) - 10) / 4;
  if (type === 'Boolean') return random.chance(0.5);
  if (type === 'State') return random.pick(['open', 'closed', 'ON_HOLD']);
  return type === 'Date' ? day() : `${day()}T${twoDigits(random.below(24))}:00:00Z`;
}

/** One of the ways in which a document may write the value. */
function written(random, type, value) {
  if (type === 'String') return value;
  if (type === 'Decimal') return random.pick([` ${value} `, value.toFixed(3)]);
  if (type === 'Boolean') return random.pick([value, Number(value)]);
  if (type === 'State') return value.replace('ON_HOLD', 'on hold');
  if (type === 'Date') return value + random.pick(['', 'Z', '-11:00']);
  if (type !== 'DateTime') return value;
  return random.pick([value, new Date(Date.parse(value) + 7_200_000).toISOString().replace('Z', '+02:00')]);
}

/** A value and its text. Some are missing, and some are not of their type, which makes them missing too. */
function field(random, type) {
  if (random.chance(0.15)) return [undefined, type !== 'String' && random.chance(0.5) ? 'x1' : undefined];
  const value = randomValue(random, type);
  return [value, escaped(written(random, type, value))];
}

const element = (name, text) => (text === undefined ? '' : `<${name}>${text}</${name}>`);
const attribute = (name, text) => (text === undefined ? '' : ` ${name}="${text}"`);

export function randomGoods(random) {
  const goods = random.times(30, 30, () => [field(random, 'String'), field(random, 'Decimal')]);
  return {
    goods: goods.map(([[name], [rating]]) => ({ name, rating })),
    xml: `<goods>${goods.map(([name, rating]) => `<good${attribute('name', name[1])}>${element('rating', rating[1])}</good>`).join('')}</goods>`,
  };
}

export function randomSale(random, code, goods) {
  const named = (name) => (name === undefined ? undefined : goods.find((good) => good.name === name));
  const sale = { code, tags: random.times(0, 3, () => random.pick(WORDS)), lines: [] };
  let content = sale.tags.map((tag) => element('tag', escaped(tag))).join('');
  for (const name of ['n', 'amount', 'weight', 'paid', 'day', 'at', 'state', 'word']) {
    const [value, text] = field(random, FIELDS.Sale[name]);
    sale[name] = value;
    content += element(name, text);
    // A field that is no list takes the first.
    if (text !== undefined && random.chance(0.1)) content += element(name, 1);
  }
  if (random.chance(0.8)) {
    const [name, age] = [field(random, 'String'), field(random, 'Int')];
    sale.buyer = { name: name[0], age: age[0] };
    content += element('buyer', `${element('name', name[1])}<facts${attribute('age', age[1])}/>`);
  }
  for (const [sku, count] of random.times(0, 3, () => [field(random, 'String'), field(random, 'Int')])) {
    sale.lines.push({ sku: sku[0], count: count[0], good: named(sku[0]) });
    content += `<line${attribute('sku', sku[1])}${attribute('count', count[1])}/>`;
  }
  const sizes = random.times(0, 3, () => field(random, 'Int'));
  sale.sizes = sizes.flatMap(([value]) => value ?? []);
  sale.good = named(sale.word);
  sale.rated = goods.filter(({ rating }) => rating !== undefined && rating === sale.n);
  sale.firstTagged = sale.tags.map(named).find(Boolean);
  const name = random.chance(0.9) ? 'sale' : 'refund';
  sale.xml = `<${name} code="${code}" sizes="${sizes.map(([, text]) => text).join(' ')}">${content}</${name}>`;
  return sale;
}
