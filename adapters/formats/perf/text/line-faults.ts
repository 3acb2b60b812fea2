import { readLines, type InputFile } from '../../../../sdk/index.js';

/** Gathers what is wrong with the lines of a text file into one warning for each kind. */
export class LineFaults {
  private skipped = 0;
  private firstSkipped = 0;
  private firstUndecodable = 0;

  constructor(
    private readonly file: InputFile,
    private readonly expected: string,
  ) {}

  /** Bytes that are not UTF-8 do not stop the reading, since the kernel cuts a thread's name in mid-character. */
  *lines(): Generator<string> {
    let number = 0;
    for (const line of readLines(this.file)) {
      number++;
      if (this.firstUndecodable === 0 && line.includes('\ufffd')) this.firstUndecodable = number;
      yield line;
    }
  }

  skip(line: number): void {
    if (this.skipped++ === 0) this.firstSkipped = line;
  }

  report(warn: (message: string) => void): void {
    const { file, skipped, firstSkipped, firstUndecodable } = this;
    if (firstUndecodable > 0) {
      warn(
        `${file.name}: line ${firstUndecodable}: not UTF-8. Such bytes read as \ufffd, so names that differ only in them ` +
          'count as one. Convert the file, as with `iconv -f WINDOWS-1252 -t UTF-8`.',
      );
    }
    if (skipped === 0) return;
    const others = skipped > 1 ? `, as were ${skipped - 1} more` : '';
    warn(`${file.name}: line ${firstSkipped}: expected ${this.expected}. The line was skipped${others}.`);
  }
}
