// Saxon-HE in a JVM of its own, for tests and benchmarks.

import { JavaDriver } from './java-driver.js';

export class Saxon extends JavaDriver {
  constructor(javaOptions = []) {
    // UTC is also Xylem's implicit time zone.
    super('saxon', new URL('SaxonDriver.java', import.meta.url), ['-Duser.timezone=UTC', ...javaOptions]);
  }

  async version() {
    return (await this.ask('version')).output;
  }

  /** `doc(address)` then gives the document. `collection()` gives all of them, in the order of loading. */
  load(address, xml) {
    return this.ask('load', address, xml);
  }

  /** Forgets the loaded documents. */
  clear() {
    return this.ask('clear');
  }

  /** The time covers evaluation and serialisation, but not compilation. An error's output starts with its W3C code. */
  run(query, contextAddress = '') {
    return this.send('run', query, contextAddress);
  }
}
