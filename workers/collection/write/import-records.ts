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

  /** `owner` is that of the index, if the collection has one. Nothing is read until a record is asked for. */
  constructor(source: BlockSource, owner: string | undefined) {
    this.source = source;
    this.owner = owner;
  }

  find(uri: string): ImportRecord | undefined {
    return this.page(this.placeOf(uri)).get(uri);
  }

  /** Notes that a file has been imported. */
  set({ uri, hash, folder }: ImportRecord): void {
    const place = this.placeOf(uri);
    const page = this.page(place);
    const before = page.get(uri);
    const displaced =
      before &&
      [...(before.folder === folder ? [] : [before.hash]), ...(before.displaced ?? [])]
        .filter((other) => other !== hash)
        .slice(0, MAX_DISPLACED);
    page.set(uri, { uri, hash, folder, displaced });
    this.changedPages.add(place);
  }

  /** The blocks to store, and the owner of the index from now on. */
  write(commit: string): { owner: string | undefined; blocks: Block[] } {
    if (this.changedPages.size === 0) return { owner: this.owner, blocks: [] };
    const owner = `${commit}.imports`;
    const blocks: Block[] = [];
    const writePage = (records: ImportRecord[]): ImportPageEntry => {
      const entry = { firstUri: records[0].uri, owner: `${owner}-${blocks.length}` };
      const about = { imports: records.length };
      blocks.push({ address: importsAddress(entry.owner), about, data: jsonBlock(packed(records)) });
      return entry;
    };
    const rewrite = (place: number): ImportPageEntry[] => splitIntoPages([...this.page(place).values()]).map(writePage);
    const index =
      this.entries.length === 0
        ? rewrite(0)
        : this.entries.flatMap((entry, place) => (this.changedPages.has(place) ? rewrite(place) : [entry]));
    blocks.push({ address: importsAddress(owner), about: { pages: index.length }, data: jsonBlock(index) });
    return { owner, blocks };
  }

  private get entries(): ImportPageEntry[] {
    this.index ??= this.owner ? readJson<ImportPageEntry[]>(this.source.get(importsAddress(this.owner))) : [];
    return this.index;
  }

  /** The page that has this URI, or would have it. A URI before all others belongs in the first. */
  private placeOf(uri: string): number {
    const { entries } = this;
    const after = firstIndex(0, entries.length, (place) => compareCodePoints(entries[place].firstUri, uri) > 0);
    return Math.max(0, after - 1);
  }

  private page(place: number): Map<string, ImportRecord> {
    const known = this.pages.get(place);
    if (known) return known;
    const entry = this.entries.at(place);
    const records = entry ? unpacked(readJson(this.source.get(importsAddress(entry.owner)))) : [];
    const page = new Map(records.map((record) => [record.uri, record]));
    this.pages.set(place, page);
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

function packed(records: ImportRecord[]): ImportPage {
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

function unpacked({ folders, records }: ImportPage): ImportRecord[] {
  return records.map(([uri, hash, folder, ...displaced]) => ({ uri, hash, folder: folders[folder], displaced }));
}
