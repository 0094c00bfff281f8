// Schematron on Saxon-HE with SchXslt, in a JVM of its own, for tests and benchmarks.

import { JavaDriver } from './java-driver.js';

export class SchXslt extends JavaDriver {
  constructor() {
    super('schxslt', new URL('SchXsltDriver.java', import.meta.url), ['-Duser.timezone=UTC']);
  }

  compile(mainFile) {
    return this.ask('compile', mainFile);
  }

  /** The time includes parsing. `ids` are sorted, one for each finding. A test that raises an error ends the check. */
  async check(xml) {
    const { isError, time, output } = await this.send('check', xml);
    return { isError, time, ids: isError ? [] : output.split('\n').filter(Boolean).sort() };
  }
}
