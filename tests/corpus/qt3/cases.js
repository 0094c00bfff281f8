// Runs cases of the W3C's QT3 suite on the compiled engine, and judges them by the suite's assertions.

import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { XmlDocument } from 'libxml2-wasm';
import { startTask } from '../../../dist/workers/budget/task-budget.js';
import { parseSources } from '../../../dist/workers/collection/write/build.js';
import { segmentInMemory } from '../../../dist/workers/edit/overlay/delta.js';
import { DEFAULT_LIMITS } from '../../../dist/workers/protocol/limits.js';
import { effectiveBoolean, stringValue } from '../../../dist/workers/query/items/atomise.js';
import { countOf, itemAt, itemsOf, NodeItem } from '../../../dist/workers/query/items/sequence.js';
import { EMPTY_STORE } from '../../../dist/workers/query/trees/document-store.js';
import { prepareQuery, XQuery } from '../../../dist/workers/query/xquery.js';
import { withIndexes } from '../../../dist/workers/segment/writer/build-indexes.js';
import { loadTagFinder } from '../../../dist/workers/xml/tag-finder.js';

const wasm = readFileSync(createRequire(import.meta.url).resolve('sax-wasm/lib/sax-wasm.wasm'));
await loadTagFinder(await WebAssembly.compile(wasm));

const CASE_TIMEOUT_MS = 60_000;
const folder = () => path.join(process.env.XYLEM_CORPUS, 'qt3');
export const readSuiteFile = (file) => readFileSync(path.join(folder(), 'files', file));

export function readCases() {
  const files = readdirSync(folder()).filter((file) => file.endsWith('.jsonl'));
  const lines = files.flatMap((file) => readFileSync(path.join(folder(), file), 'utf8').split('\n'));
  return lines.filter(Boolean).map((line) => JSON.parse(line));
}

const segments = new Map();

function documentOf(file) {
  if (!segments.has(file)) {
    const request = { id: file, sources: [{ uri: file, content: readSuiteFile(file) }], inlineElements: [] };
    const { id, blocks } = withIndexes(parseSources(request, DEFAULT_LIMITS));
    segments.set(file, segmentInMemory(id, blocks));
  }
  return new NodeItem(segments.get(file), 0);
}

function start({ query, context, namespaces = {}, modules = [] }, rewrites, sequences = []) {
  const modulesFor = (wanted) =>
    modules.filter(({ namespace }) => namespace === wanted).map(({ file }) => `${readSuiteFile(file)}`);
  const options = {
    namespaces: Object.entries(namespaces),
    variableNames: sequences.map(([name]) => name),
    modulesFor,
  };
  const environment = { store: EMPTY_STORE, documents: undefined, now: Date.now(), strategy: 'AUTO' };
  return new XQuery(prepareQuery(query, options, rewrites), {
    ...environment,
    contextItem: context && documentOf(context),
    sequences,
  });
}

function textOf(run) {
  const pieces = [];
  run.serialize((piece) => pieces.push(piece));
  return pieces.join('');
}

/** Does the work when first asked, and keeps its value or its error. */
function outcomeOf(work) {
  let outcome;
  return () => {
    try {
      outcome ??= { value: work() };
    } catch (error) {
      outcome = { error };
    }
    return outcome;
  };
}

function canonical(fragment) {
  // Canonical XML refuses relative namespaces, so every namespace is given a scheme.
  const content = fragment
    .replace(/^\s*<\?xml\s[^>]*\?>\s*/, '')
    .replace(/(\sxmlns(?::[\w.-]+)?=["'])(?=\w+["'])/g, '$1urn:');
  const document = XmlDocument.fromString(`<all>${content}</all>`);
  try {
    return document.canonicalizeToString({ withComments: true });
  } finally {
    document.dispose();
  }
}

const collapsed = (text) => text.replace(/[ \t\r\n]+/g, ' ').trim();
export const codeOf = (error) => error.details?.errorCode ?? error.code;

/** The assertions that are themselves queries, given the result and the assertion's value. */
const QUERIES = {
  // Some start at the result as their context item.
  assert: (value) => (value.startsWith('/') ? `$result ! (${value})` : value),
  'assert-type': (value) => `$result instance of ${value}`,
  'assert-eq': (value) =>
    `let $wanted := (${value}) return count($result) = 1 and (deep-equal(data($result), $wanted) or $result = $wanted)`,
  'assert-deep-eq': (value) => `deep-equal($result, (${value}))`,
  'assert-permutation': (value) =>
    `let $wanted := (${value}) return count($result) = count($wanted) and
       (every $item in $wanted satisfies count($result[deep-equal(., $item)]) = count($wanted[deep-equal(., $item)]))`,
};

class Trial {
  constructor(testCase, rewrites) {
    this.namespaces = testCase.namespaces;
    this.result = outcomeOf(() => start(testCase, rewrites).evaluate());
    this.text = outcomeOf(() => textOf(start(testCase, rewrites)));
  }

  ask(query, variables) {
    return start({ query, namespaces: this.namespaces }, undefined, Object.entries(variables));
  }

  holds(assertion) {
    const { kind, value, code, of } = assertion;
    if (kind === 'any-of') return of.some((one) => this.holds(one));
    if (kind === 'all-of') return of.every((one) => this.holds(one));
    if (kind === 'not') return !this.holds(of[0]);
    const failsAsWanted = ({ error }) =>
      error?.code === 'XQUERY_ERROR' && [codeOf(error), `Q{}${codeOf(error)}`, '*'].includes(code);
    if (kind === 'error') return failsAsWanted(this.result()) || (code.startsWith('SE') && failsAsWanted(this.text()));
    if (kind === 'assert-serialization-error') return failsAsWanted(this.text());
    const outcome = kind === 'serialization-matches' ? this.text() : this.result();
    try {
      return !outcome.error && this.isRight(outcome.value, assertion, value);
    } catch (error) {
      this.checkError = error;
      return false;
    }
  }

  isRight(result, { kind, flags = '', ...options }, value) {
    const isTrue = (query, variables) => effectiveBoolean(this.ask(query, variables).evaluate());
    // Assertions are XPath, where an ampersand and a carriage return are just themselves.
    if (kind in QUERIES)
      return isTrue(QUERIES[kind](value.replaceAll('&', '&amp;').replaceAll('\r', '&#13;')), { result });
    if (kind === 'serialization-matches') return isTrue('matches($result, $value, $flags)', { result, value, flags });
    if (kind === 'assert-true' || kind === 'assert-false')
      return countOf(result) === 1 && itemAt(result, 0) === (kind === 'assert-true');
    if (kind === 'assert-empty' || kind === 'assert-count') return countOf(result) === Number(value ?? 0);
    if (kind === 'assert-string-value') {
      const text = itemsOf(result).map(stringValue).join(' ');
      return options['normalize-space'] ? collapsed(text) === collapsed(value ?? '') : text === (value ?? '');
    }
    if (kind !== 'assert-xml') throw new Error(`unknown assertion ${kind}`);
    // Both the tree and what is written straight out must be right.
    const texts = [textOf(this.ask('$result', { result })), this.text().value ?? ''];
    const isSame = (text) =>
      text === value ||
      (options['ignore-prefixes']
        ? isTrue('deep-equal(parse-xml-fragment($text), parse-xml-fragment($value))', { text, value: value.trim() })
        : // A result that the suite keeps in a file may end with that file's last newline.
          [value, value.replace(/>\n$/, '>')].some((wanted) => canonical(text) === canonical(wanted)));
    return isSame(texts[0]) && (texts[1] === texts[0] || this.hasOutputOptions || isSame(texts[1]));
  }

  get found() {
    const { error, value } = this.result();
    if (error) return error.code ? `${codeOf(error)}: ${error.message}` : error.stack;
    const shown = outcomeOf(() =>
      textOf(this.ask('serialize($result, map { "method": "adaptive" })', { result: value })),
    )();
    return `${this.text().value ?? shown.value ?? this.text().error?.message}${this.checkError ? ` (checking: ${this.checkError.message})` : ''}`;
  }
}

export function trialOf(testCase, rewrites) {
  const deadline = Date.now() + CASE_TIMEOUT_MS;
  startTask({ isToldToStop: () => Date.now() > deadline, maxMemoryBytes: DEFAULT_LIMITS.maxQueryMemoryBytes });
  const trial = new Trial(testCase, rewrites);
  trial.hasOutputOptions = /declare\s+option/.test(testCase.query);
  return trial;
}

/** Undefined if the case passes, and otherwise what it gave. */
export function failureOf(testCase, rewrites) {
  const trial = trialOf(testCase, rewrites);
  return trial.holds(testCase.expect) ? undefined : trial.found;
}
