// The Cranfield collection: 1,400 abstracts on aeronautics, and 225 questions. Which abstracts answer each question was
// judged in the experiments of Cyril Cleverdon and his colleagues.

import { readFileSync } from 'node:fs';
import path from 'node:path';
import { reportNote } from '../results.js';

const DEPTH = 10;

export function readCranfield() {
  if (!process.env.XYLEM_CORPUS) {
    reportNote('Skipped Cranfield: XYLEM_CORPUS is not set.');
    return undefined;
  }
  const read = (name) => readFileSync(path.join(process.env.XYLEM_CORPUS, 'cranfield', name), 'utf8');
  const documents = Array.from(read('cran.all.1400.xml').matchAll(/<doc>.*?<\/doc>/gs), ([xml]) => ({
    id: /<docno>(.*?)</s.exec(xml)[1].trim(),
    xml,
    text: xml.replace(/<[^>]*>/g, ' '),
  }));
  // Only a question's words are kept, since each engine would read its dashes and brackets as its own syntax.
  const questions = Array.from(read('cran.qry.xml').matchAll(/<title>(.*?)<\/title>/gs), ([, title]) => ({
    text: title.match(/[a-z0-9]+/gi).join(' '),
    relevant: new Set(),
  }));
  for (const line of read('cranqrel.trec.txt').trim().split('\n')) {
    const [position, , id, grade] = line.trim().split(/\s+/);
    if (Number(grade) > 0) questions[position - 1].relevant.add(id);
  }
  return { documents, questions };
}

/** nDCG@10, in which every relevant document has the same gain. `rankings` has the ids of each question's hits. */
export function meanNdcg(questions, rankings) {
  const gainOf = (isRelevant) =>
    isRelevant.slice(0, DEPTH).reduce((sum, is, rank) => sum + (is ? 1 / Math.log2(rank + 2) : 0), 0);
  const scores = questions.map(
    ({ relevant }, index) =>
      gainOf(rankings[index].map((id) => relevant.has(id))) / gainOf([...relevant].map(() => true)),
  );
  return scores.reduce((sum, score) => sum + score, 0) / scores.length;
}
