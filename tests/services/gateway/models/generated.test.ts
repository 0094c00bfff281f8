import { beforeAll, expect, it } from 'vitest';
import { seeded } from '../../../../bench/random.js';
import { putModel } from '../../../support/models.ts';
import { onEachStore, useServer } from '../../../support/server.ts';
import { MODEL, randomGoods, randomSale } from './generated-data.ts';
import { groupsOf, holds, nested, randomFilter, randomPath, sorted, TOTALS, totalsOf } from './reference.ts';

const QUESTIONS = Number(process.env.XYLEM_MODEL_QUESTIONS ?? 50);
const QUERY = `query ($where: SaleFilter, $orderBy: [SaleOrder!], $first: Int, $last: Int, $offset: Int, $lines: LineFilter,
    $by: [SaleGroupBy!]!, $groupOrder: [SaleGroupOrder!]) {
  sales(where: $where, orderBy: $orderBy, first: $first, last: $last, offset: $offset) {
    totalCount ${TOTALS}
    nodes { code lines(where: $lines, orderBy: [{ good: { rating: DESC } }], first: 2) { sku } }
    groups(by: $by, orderBy: $groupOrder, first: 12) { keys count ${TOTALS} }
  }
}`;
const PAGE = `query ($where: SaleFilter, $orderBy: [SaleOrder!], $first: Int, $last: Int, $after: String, $before: String) {
  sales(where: $where, orderBy: $orderBy, first: $first, last: $last, after: $after, before: $before) {
    nodes { code } pageInfo { hasNextPage hasPreviousPage startCursor endCursor }
  }
}`;

onEachStore('generated questions, against a plain reference', (newStore) => {
  const server = useServer(newStore);
  const random = seeded(16);
  const { goods, xml: goodsXml } = randomGoods(random);
  /** The sales of each document, by URI. */
  const documents = new Map();
  let count = 0;
  let api;
  const newSale = () => randomSale(random, `S${count++}`, goods);
  const allSales = () => [...documents.keys()].sort().flatMap((uri) => documents.get(uri));
  const randomKeys = () =>
    random.times(0, 3, () => ({ ...randomPath(random, false), direction: random.pick(['ASC', 'DESC']) }));
  const orderByOf = (keys) => keys.map(({ names, direction }) => nested(names, direction));

  /** Sales lie at two levels, and the URIs of one upload fall between those of the others. */
  function upload(uris, least, most) {
    const xmlOf = (uri) => {
      documents.set(uri, random.times(least, most, newSale));
      return `<all>${documents
        .get(uri)
        .map(({ xml }) => (random.chance(0.9) ? xml : `<old>${xml}</old>`))
        .join('')}</all>`;
    };
    return server.put('sales', Object.fromEntries([...new Set(uris)].map((uri) => [uri, xmlOf(uri)])));
  }
  const someUris = (size) => random.times(size, size, () => `d${random.below(300)}`);

  async function replaceOneSale(uri) {
    const sales = documents.get(uri);
    const index = random.below(sales.length);
    const target = { xpath: `//*[@code = '${sales[index].code}']` };
    sales[index] = newSale();
    await server.data(
      'mutation ($uri: String!, $edits: [Edit!]!) { editDocument(collection: "sales", uri: $uri, edits: $edits) { __typename } }',
      { uri, edits: [{ replace: { target, xml: sales[index].xml } }] },
    );
  }

  async function checkQuestion() {
    const where = random.chance(0.85) ? randomFilter(random, 'Sale') : {};
    const lines = randomFilter(random, 'Line');
    const keys = randomKeys();
    const groupKeys = random.times(1, 2, () => {
      const path = randomPath(random, true);
      return {
        ...path,
        period: path.type.startsWith('Date') ? random.pick(['VALUE', 'DAY', 'MONTH', 'YEAR']) : 'VALUE',
      };
    });
    const order = random.chance(0.3)
      ? undefined
      : { by: random.pick(['key', 'count', 'sum']), direction: random.pick(['ASC', 'DESC']) };
    const matches = sorted(
      allSales().filter((sale) => holds(where, 'Sale', sale)),
      keys,
    );
    const [end, size, offset] = [
      random.pick(['first', 'last']),
      random.below(20),
      random.pick([0, random.below(matches.length + 2)]),
    ];
    const page = (end === 'first' ? matches : matches.toReversed()).slice(offset, offset + size);
    const variables = {
      ...{ where, lines, orderBy: orderByOf(keys), [end]: size, offset },
      by: groupKeys.map(({ names, period }) => nested(names, period)),
      groupOrder: order && nested(order.by === 'sum' ? ['sum', 'amount'] : [order.by], order.direction),
    };
    const linesOf = (sale) =>
      sorted(
        sale.lines.filter((line) => holds(lines, 'Line', line)),
        [{ names: ['good', 'rating'], direction: 'DESC' }],
      )
        .slice(0, 2)
        .map(({ sku = null }) => ({ sku }));
    expect((await api.data(QUERY, variables)).sales, JSON.stringify(variables)).toEqual({
      totalCount: matches.length,
      ...totalsOf(matches),
      nodes: (end === 'first' ? page : page.toReversed()).map((sale) => ({ code: sale.code, lines: linesOf(sale) })),
      groups: groupsOf(matches, groupKeys, order)
        .slice(0, 12)
        .map(({ values, count, members }) => ({
          keys: values.map((value) => value?.toString() ?? null),
          count,
          ...totalsOf(members),
        })),
    });
    return matches.length;
  }

  async function checkQuestions() {
    const sizes = [];
    for (let question = 0; question < QUESTIONS; question++) sizes.push(await checkQuestion());
    const { length } = allSales();
    expect(sizes.filter((size) => size > 0 && size < length).length).toBeGreaterThan(QUESTIONS / 4);
    const { code, word = null } = random.pick(allSales());
    expect(await api.data(`{ sale(code: "${code}") { word } }`)).toEqual({ sale: { word } });
  }

  beforeAll(async () => {
    await server.put('goods', { 'goods.xml': goodsXml });
    for (const size of [120, 60, 3]) await upload(someUris(size), 1, 3);
    await upload(['d150-large'], 400, 400);
    api = await putModel(server, 'sales', MODEL);
  });

  it('agree on filters, orders, totals and groups', checkQuestions);

  it('agree after edits, replacements and deletions', async () => {
    for (const uri of ['d150-large', 'd150-large', ...random.times(8, 8, () => random.pick([...documents.keys()]))])
      await replaceOneSale(uri);
    await upload(someUris(10), 1, 3);
    for (const uri of someUris(8)) if (documents.delete(uri)) await server.delete('sales', uri);
    await checkQuestions();
  });

  it('agree on every page, forwards and backwards', async () => {
    for (const isForwards of [true, false, true, false]) {
      const keys = randomKeys();
      const codes = [];
      for (let pageInfo; !pageInfo || pageInfo[isForwards ? 'hasNextPage' : 'hasPreviousPage']; ) {
        const range = isForwards
          ? { first: 97, after: pageInfo?.endCursor }
          : { last: 97, before: pageInfo?.startCursor };
        const { sales } = await api.data(PAGE, { orderBy: orderByOf(keys), ...range });
        codes[isForwards ? 'push' : 'unshift'](...sales.nodes.map(({ code }) => code));
        pageInfo = sales.pageInfo;
      }
      expect(codes).toEqual(sorted(allSales(), keys).map(({ code }) => code));
    }
  });

  it('agree on which objects a search finds, and give them in order of score', async () => {
    const has = (sale, word) =>
      [sale.word, sale.buyer?.name, ...sale.tags, ...sale.lines.map(({ sku }) => sku)].some(
        (text) => text?.toLowerCase() === word,
      );
    const { sales } = await api.data(
      '{ sales(search: "oak OR yew -elm", first: 2000) { edges { score node { code } } } }',
    );
    const expected = allSales().filter((sale) => (has(sale, 'oak') || has(sale, 'yew')) && !has(sale, 'elm'));
    const scores = new Map(sales.edges.map(({ score, node }) => [node.code, score]));
    expect([...scores.keys()]).toEqual(expected.map(({ code }) => code).sort((a, b) => scores.get(b) - scores.get(a)));
  });
});
