import { reserveText } from '../../../budget/task-budget.ts';
import { type Name, qualifiedName } from '../../../nodes/names.ts';
import type { CharacterWriter } from '../character-writer.ts';
import { Snippet } from '../output-buffer.ts';

/** The pieces of markup that hold a name. */
export interface NameMarkup {
  /** `<name` */
  tagStart: Snippet;
  /** `</name>` */
  endTag: Snippet;
  /** `name="` */
  attributeStart: Snippet;
}

/** A query that computes names makes a new `Name` for each element, so the caches must not grow without end. */
const MAX_NAMES = 4096;

/** Shared by all outputs, since one of a single node would spend longer on its names than on all else. */
const bySpelling = new Map<string, NameMarkup>();

/** The markup of the names in one output. */
export class NameMarkups {
  private readonly characters: CharacterWriter;
  private readonly byName = new Map<Name, NameMarkup>();

  constructor(characters: CharacterWriter) {
    this.characters = characters;
  }

  of(name: Name): NameMarkup {
    return (
      this.byName.get(name) ?? remember(this.byName, name, markupOf(this.characters.encodable(qualifiedName(name))))
    );
  }
}

/** Longer names are rare, and could make the shared cache large. */
const MAX_SHARED_LENGTH = 100;

function markupOf(spelling: string): NameMarkup {
  const known = bySpelling.get(spelling);
  if (known) return known;
  reserveText(spelling.length * 3);
  const markup = {
    tagStart: new Snippet(`<${spelling}`),
    endTag: new Snippet(`</${spelling}>`),
    attributeStart: new Snippet(`${spelling}="`),
  };
  // The key is decoded afresh because a string that was cut from a larger one keeps all of that alive.
  return spelling.length > MAX_SHARED_LENGTH ? markup : remember(bySpelling, Buffer.from(spelling).toString(), markup);
}

function remember<Key>(cache: Map<Key, NameMarkup>, key: Key, markup: NameMarkup): NameMarkup {
  if (cache.size === MAX_NAMES) cache.clear();
  cache.set(key, markup);
  return markup;
}
