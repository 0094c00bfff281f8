// Search beside tantivy: the quality of the ranking on Cranfield, and the time for a page of hits with facets.

import { median, onAllStores, SCALE, sample, spread } from './harness.js';
import { reportTable } from './results.js';
import { meanNdcg, readCranfield } from './search/cranfield.js';
import { generatePapers } from './search/papers.js';
import { askTantivy } from './search/tantivy.js';

const PAPERS = Math.ceil(100_000 * SCALE);
const BATCH = 1000;
const RUNS = 5;
const PUT = 'mutation ($sources: [SourceInput!]!) { putDocuments(sources: $sources) { version } }';
const RANK = `query ($text: String!, $language: String) {
  search(text: $text, language: $language, match: ANY, first: 10) { nodes { node { document { uri } } } }
}`;
const PAGE = `query ($text: String!, $language: String, $typos: Int!) {
  search(text: $text, language: $language, typos: $typos, first: 10) {
    totalCount
    nodes { score node { document { uri } } snippet { text matched } }
    years: facets(xpath: "@year", first: 10) { value count }
    topics: facets(xpath: "@topic", first: 10) { value count }
  }
}`;

async function store(server, sources) {
  for (let from = 0; from < sources.length; from += BATCH)
    await server.graphql(PUT, { sources: sources.slice(from, from + BATCH) });
}

async function measureRanking({ documents, questions }) {
  const rows = [];
  const addRow = (label, rankings) => rows.push([label, meanNdcg(questions, rankings).toFixed(3)]);
  await onAllStores(async (servers) => {
    for (const server of servers) {
      await store(
        server,
        documents.map(({ id, xml }) => ({ uri: id, xml })),
      );
      for (const language of [null, 'en']) {
        const rankings = [];
        for (const { text } of questions)
          rankings.push(
            (await server.graphql(RANK, { text, language })).search.nodes.map(({ node }) => node.document.uri),
          );
        addRow(`${server.name}, ${language ? '`language: "en"`' : 'no language'}`, rankings);
      }
    }
  });
  const peer = askTantivy({ work: 'rank', documents, texts: questions.map(({ text }) => text) });
  for (const [analysis, rankings] of Object.entries(peer ?? {})) addRow(`tantivy, ${analysis}`, rankings);
  reportTable(`Ranking on Cranfield's ${questions.length} questions`, ['Engine', 'nDCG@10'], rows);
}

async function measureSpeed() {
  const { papers, searches } = generatePapers(PAPERS);
  const sources = papers.map(({ id, year, topic, title, body }) => ({
    uri: id,
    xml: `<paper year="${year}" topic="${topic}"><title>${title}</title> <body>${body}</body></paper>`,
  }));
  const cases = searches.flatMap(({ label, texts }) => [
    { label: `${label}, as typed`, texts, language: null, typos: 0 },
    { label: `${label}, with stems and one typo`, texts, language: 'en', typos: 1 },
  ]);
  const peer = askTantivy({ work: 'time', papers, cases, runs: RUNS });
  const measure = async (servers) => {
    const rows = [];
    for (const [index, { label, texts, language, typos }] of cases.entries()) {
      const cells = [];
      const counts = [];
      for (const server of servers) {
        const actions = texts.map((text) => async () => {
          counts.push((await server.graphql(PAGE, { text, language, typos })).search.totalCount);
        });
        // A worker remembers each word's forms, so the first search for a word is timed apart from the later ones.
        const first = (await sample(actions, 1, 0)).flat();
        cells.push(spread(first), spread((await sample(actions, RUNS, RUNS)).flat()));
      }
      const ofPeer = peer ? [Math.round(median(peer[index].counts)), spread(peer[index].times)] : [];
      rows.push([label, Math.round(median(counts)), ...cells, ...ofPeer]);
    }
    const header = servers.flatMap(({ name }) => [`${name}, new words`, `${name}, again`]);
    reportTable(
      `The top ten with snippets and two facets, on ${PAPERS} documents`,
      ['Search', 'Hits', ...header, ...(peer ? ["tantivy's hits", 'tantivy'] : [])],
      rows,
    );
  };
  await onAllStores(measure, { name: `papers-${PAPERS}`, load: (server) => store(server, sources) });
}

const only = new RegExp(process.env.XYLEM_BENCH_ONLY ?? '');
const cranfield = only.test('ranking') && readCranfield();
if (cranfield) await measureRanking(cranfield);
if (only.test('speed')) await measureSpeed();
