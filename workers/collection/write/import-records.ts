// Reads and writes the records of imported files, whose layout is in `import-format.ts`.

import { firstIndex } from '../../nodes/binary-search.ts';
import { type Block, type BlockSource, jsonBlock, readJson } from '../../segment/format/blocks.ts';
import { compareCodePoints } from '../../segment/format/documents.ts';
import { type ImportPage, type ImportPageEntry, type ImportRecord, importsAddress } from '../format/import-format.ts';

const MAX_RECORDS_PER_PAGE = 512;
const MAX_DISPLACED = 4;

/** The records at one commit, with any changes that the next commit is making. */
export class ImportRecords {
  private readonly source: BlockSource;
  private readonly owner: string | undefined;
  private index: ImportPageEntry[] | undefined;
  private readonly pages = new Map<number, Map<string, ImportRecord>>();
  private readonly changedPages = new Set<number>();

  /** `owner` is the owner of the index's block, if the collection has one. Nothing is read until a record is needed. */
  constructor(source: BlockSource, owner: string | undefined) {
    this.source = source;
    this.owner = owner;
  }

  find(uri: string): ImportRecord | undefined {
    return this.page(this.pageNumberOf(uri)).get(uri);
  }

  /** Notes that a file has been imported. */
  set({ uri, hash, folder }: ImportRecord): void {
    const pageNumber = this.pageNumberOf(uri);
    const page = this.page(pageNumber);
    const before = page.get(uri);
    const displaced =
      before &&
      [...(before.folder === folder ? [] : [before.hash]), ...(before.displaced ?? [])]
        .filter((other) => other !== hash)
        .slice(0, MAX_DISPLACED);
    page.set(uri, { uri, hash, folder, displaced });
    this.changedPages.add(pageNumber);
  }

  /** The blocks to store, and the owner of the index from now on. */
  write(commit: string): { owner: string | undefined; blocks: Block[] } {
    if (this.changedPages.size === 0) return { owner: this.owner, blocks: [] };
    const owner = `${commit}.imports`;
    const blocks: Block[] = [];
    const writePage = (records: ImportRecord[]): ImportPageEntry => {
      const entry = { firstUri: records[0].uri, owner: `${owner}-${blocks.length}` };
      const about = { imports: records.length };
      blocks.push({ address: importsAddress(entry.owner), about, data: jsonBlock(toPage(records)) });
      return entry;
    };
    const rewrite = (pageNumber: number): ImportPageEntry[] =>
      splitIntoPages([...this.page(pageNumber).values()]).map(writePage);
    const index =
      this.entries.length === 0
        ? rewrite(0)
        : this.entries.flatMap((entry, pageNumber) =>
            this.changedPages.has(pageNumber) ? rewrite(pageNumber) : [entry],
          );
    blocks.push({ address: importsAddress(owner), about: { pages: index.length }, data: jsonBlock(index) });
    return { owner, blocks };
  }

  private get entries(): ImportPageEntry[] {
    this.index ??= this.owner ? readJson<ImportPageEntry[]>(this.source.get(importsAddress(this.owner))) : [];
    return this.index;
  }

  /** The number of the page that has this URI, or would have it. A URI before all others belongs on the first page. */
  private pageNumberOf(uri: string): number {
    const { entries } = this;
    const after = firstIndex(
      0,
      entries.length,
      (pageNumber) => compareCodePoints(entries[pageNumber].firstUri, uri) > 0,
    );
    return Math.max(0, after - 1);
  }

  private page(pageNumber: number): Map<string, ImportRecord> {
    const known = this.pages.get(pageNumber);
    if (known) return known;
    const entry = this.entries.at(pageNumber);
    const records = entry ? fromPage(readJson(this.source.get(importsAddress(entry.owner)))) : [];
    const page = new Map(records.map((record) => [record.uri, record]));
    this.pages.set(pageNumber, page);
    return page;
  }
}

/** Pages of equal size, so that a full page which gains one record leaves two with room. */
function splitIntoPages(records: ImportRecord[]): ImportRecord[][] {
  records.sort((a, b) => compareCodePoints(a.uri, b.uri));
  const count = Math.ceil(records.length / MAX_RECORDS_PER_PAGE);
  const startOf = (page: number): number => Math.floor((page * records.length) / count);
  return Array.from({ length: count }, (_, page) => records.slice(startOf(page), startOf(page + 1)));
}

function toPage(records: ImportRecord[]): ImportPage {
  const folders = [...new Set(records.map(({ folder }) => folder))];
  const numbers = new Map(folders.map((folder, number) => [folder, number]));
  return {
    folders,
    records: records.map(({ uri, hash, folder, displaced = [] }) => [
      uri,
      hash,
      numbers.get(folder) ?? 0,
      ...displaced,
    ]),
  };
}

function fromPage({ folders, records }: ImportPage): ImportRecord[] {
  return records.map(([uri, hash, folder, ...displaced]) => ({ uri, hash, folder: folders[folder], displaced }));
}
