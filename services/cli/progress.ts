import { figure } from './output.ts';

const REDRAW_MS = 100;
const MAX_BAR_WIDTH = 30;
const CLEAR_LINE = '\r\x1b[K';

/** A progress bar on stderr. It is drawn only if that is a terminal. */
export class Progress {
  private readonly title: string;
  private readonly count: number;
  private readonly weight: number;
  private readonly started = performance.now();
  private readonly timer: NodeJS.Timeout | undefined;
  private countDone = 0;
  private weightDone = 0;

  /**
   * `count` is the number of items. The bar shows their `weight`, such as bytes, since one file can be most of the
   * work.
   */
  constructor(title: string, count: number, weight = count) {
    this.title = title;
    this.count = count;
    this.weight = weight;
    if (!process.stderr.isTTY || process.env.TERM === 'dumb') return;
    this.timer = setInterval(() => this.draw(), REDRAW_MS).unref();
    this.draw();
  }

  advance(weight = 1): void {
    this.countDone++;
    this.weightDone += weight;
  }

  end(): void {
    if (!this.timer) return;
    clearInterval(this.timer);
    process.stderr.write(CLEAR_LINE);
  }

  private draw(): void {
    const columns = (process.stderr.columns || 80) - 1;
    const share = this.weightDone / (this.weight || 1);
    const seconds = Math.floor((performance.now() - this.started) / 1000);
    const figures = `${Math.floor(share * 100)}%  ${figure(this.countDone)}/${figure(this.count)}  ${seconds} s`;
    const width = Math.max(0, Math.min(MAX_BAR_WIDTH, columns - this.title.length - figures.length - 2));
    const bar = '█'.repeat(Math.round(share * width)).padEnd(width, '░');
    process.stderr.write(CLEAR_LINE + `${this.title} ${bar} ${figures}`.slice(0, columns));
  }
}
