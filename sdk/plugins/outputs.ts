import type { Analysis } from '../attribution/analysis.js';
import type { Needs } from './sources.js';

export interface Terminal {
  /** Columns to fit lines into. Infinite for a file or a pipe. */
  width: number;
  colour: boolean;
}

export interface ReportRequest {
  /** One of `analysis.levelIds`. Absent if the user asked for none. */
  level?: string;
  /** One of the report's `formats`. */
  format: string;
  terminal: Terminal;
  /** A text report may leave out rows with a smaller share, from 0 to 1. */
  minShare?: number;
  /** A text report should fold nothing and leave nothing out. */
  all?: boolean;
  /** @internal The arguments that name the recording, for a report that ends with a command. */
  input?: string[];
}

/** A view of a profile, chosen with `--view`. */
export interface Report {
  readonly name: string;
  readonly description: string;
  /** Such as `text`, `json`, `csv` or `html`. */
  readonly formats: readonly string[];
  /** What it looks at beyond what attribution to its level takes. */
  readonly needs?: Partial<Needs>;
  render(analysis: Analysis, request: ReportRequest): Promise<string>;
}

/** Takes an export piece by piece. Await each write, so that memory stays flat. */
export interface ExportSink {
  write(content: Uint8Array | string): void | Promise<void>;
}

export interface ExportRequest {
  /** One of `analysis.levelIds`. Absent if the user asked for none. */
  level?: string;
}

/** Writes a profile in another tool's format, chosen with `export --format`. */
export interface Exporter {
  readonly name: string;
  readonly description: string;
  write(analysis: Analysis, sink: ExportSink, request: ExportRequest): Promise<void>;
}
