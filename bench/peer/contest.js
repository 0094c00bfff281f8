// Runs each kind of work on Xylem and on BaseX alternately. A result has a label, and a list of times for each of them.

import { sample, timed } from '../harness.js';
import { RESTAURANT_DTD } from './questions.js';

const SELECT =
  'query ($collection: String!, $xpath: String!) { select(collection: $collection, xpath: $xpath, last: 20) { totalCount nodes { xml } } }';
const SEARCH =
  'query ($collection: String!, $text: String!, $within: String) { search(collection: $collection, text: $text, within: $within, first: 10) { totalCount nodes { node { xml } } } }';
const BIND =
  'mutation ($collection: String!, $dtd: String) { putSchema(name: $collection, files: [{uri: "r.dtd", xml: $dtd}]) { name } putCollection(name: $collection, schema: $collection) { name } }';
const INSERT =
  'mutation ($collection: String!, $xpath: String, $xml: String!) { editDocument(collection: $collection, uri: "restaurants.xml", edits: [{insert: {target: {xpath: $xpath}, position: LAST, xml: $xml}}]) { applied } }';
const COOK = '<cook><name>new</name></cook>';
const AFTER_EDIT = '//restaurant/cook/name';

/** Xylem gives the markup as written, and BaseX as it serialises it. */
const normalised = (markup) =>
  markup
    .replaceAll('\r\n', '\n')
    .replaceAll('&#38;', '&amp;')
    .replace(/<([\w:]+)><\/\1>/g, '<$1/>');

function checkAgreement(label, { totalCount, nodes }, { count, markup }) {
  const [ours, theirs] = [
    JSON.stringify([totalCount, nodes.map(({ xml }) => normalised(xml))]),
    JSON.stringify([count, markup]),
  ];
  if (ours !== theirs)
    throw new Error(`the answers to ${label} differ:\n${ours.slice(0, 400)}\n${theirs.slice(0, 400)}`);
}

export class Contest {
  constructor(server, basex) {
    Object.assign(this, { server, basex });
  }

  async select(collection, xpath) {
    return (await this.server.graphql(SELECT, { collection, xpath })).select;
  }

  /** Short rounds, so that each side is timed warm and a noisy moment hits both. `theirs` gives its own time. */
  async turns(ours, theirs, rounds = 3) {
    const result = { xylem: [], basex: [] };
    for (let round = -1; round < rounds; round++) {
      const [own] = await sample([ours], 10, 3);
      const other = [];
      for (let spent = 0; other.length < 10 && (spent < 250 || other.length < 2); spent += other.at(-1))
        other.push(await theirs());
      if (round < 0) continue;
      result.xylem.push(...own);
      result.basex.push(...other);
    }
    return result;
  }

  /** The first run on each side is timed apart, and gives the answers that are compared. */
  async firstRun(collection, xpath) {
    await this.basex.open(collection);
    let ours;
    const xylem = await timed(async () => {
      ours = await this.select(collection, xpath);
    });
    const theirs = await this.basex.nodes(xpath);
    // BaseX keeps documents in the order that the folder lists them.
    checkAgreement(
      xpath,
      ours,
      await this.basex.nodes(`for $node in ${xpath} stable order by db:path($node) return $node`),
    );
    return { matches: ours.totalCount, first: { xylem, basex: theirs.time } };
  }

  async query(collection, xpath) {
    await this.basex.open(collection);
    const theirs = async () => (await this.basex.nodes(xpath)).time;
    return { label: xpath, ...(await this.turns(() => this.select(collection, xpath), theirs)) };
  }

  /** The two rank differently, so only the counts are compared. */
  async search(collection, words, unit) {
    await this.basex.open(collection);
    const label = `"${words}" in //${unit}`;
    const ours = () => this.server.graphql(SEARCH, { collection, text: `"${words}"`, within: `//${unit}` });
    const theirs = () =>
      this.basex.nodes(
        `for $text score $score in ft:search('${collection}', '${words}', map {'mode': 'phrase'})
         for $unit in $text/ancestor::${unit} group by $id := db:node-pre($unit) order by sum($score) descending return head($unit)`,
        'subsequence($all, 1, 10)',
      );
    const [matches, { count }] = [(await ours()).search.totalCount, await theirs()];
    if (matches !== count) throw new Error(`Xylem finds ${label} ${matches} times, and BaseX ${count}`);
    return { label, matches, ...(await this.turns(ours, async () => (await theirs()).time)) };
  }

  bindRestaurants(collection) {
    return this.server.graphql(BIND, { collection, dtd: RESTAURANT_DTD });
  }

  insertCook(collection, xpath) {
    return this.server.graphql(INSERT, { collection, xpath, xml: COOK });
  }

  /** Xylem checks the edit against a DTD. BaseX checks nothing, and leaves its indexes stale. */
  async edit() {
    const { basex } = this;
    await basex.open('restaurants');
    await this.bindRestaurants('restaurants');
    const result = { label: 'Insert an element, then query', xylem: [], basex: [] };
    for (let run = -20; run < 40; run++) {
      const xpath = `/db/restaurant[${((run + 21) * 151) % 9720}]`;
      let ours;
      const time = await timed(async () => {
        await this.insertCook('restaurants', xpath);
        ours = await this.select('restaurants', AFTER_EDIT);
      });
      const inserted = await basex.run(`XQUERY insert node ${COOK} as last into ${xpath}`);
      const theirs = await basex.nodes(AFTER_EDIT);
      checkAgreement(`${AFTER_EDIT} after an edit`, ours, theirs);
      if (run < 0) continue;
      result.xylem.push(time);
      result.basex.push(inserted.time + theirs.time);
    }
    return result;
  }
}
