import { InputError, type InputFile } from '../../../../sdk/index.js';
import { maxEvents } from '../events.js';
import { damageAt, Fields } from '../fields.js';
import { readAttribute, type Attribute } from './attribute.js';
import { Features } from './features.js';
import type { RecordSection } from './record-stream.js';

/** What a perf.data file says outside its records. In pipe mode that is nothing: all of it comes as records. */
export interface FileHeader {
  records: RecordSection;
  attributes: Attribute[];
  features: Features;
}

const pipeHeaderSize = 16;
const headerSize = 104;
const sectionSize = 16;

export function readFileHeader(file: InputFile, warn: (message: string) => void): FileHeader {
  const start = Fields.read(file, 0, pipeHeaderSize, 'the header');
  const magic = start.take(8).toString('latin1');
  if (magic === '2ELIFREP') {
    throw new InputError(`${file.name}: recorded on a big-endian machine. Convert it to text with \`perf script\`.`);
  }
  if (magic !== 'PERFILE2') throw start.damage('not the perf.data format that perf has written since Linux 3.4');
  const size = start.number();
  const features = new Features();
  if (size === pipeHeaderSize) return { records: { file, start: size, end: file.size }, attributes: [], features };
  if (size < headerSize) throw damageAt(file, 8)(`a header cannot have ${size} bytes`);

  const header = Fields.read(file, 0, headerSize, 'the header').skip(pipeHeaderSize);
  const attributes = readAttributes(file, header);
  const offset = header.number();
  const end = offset + header.number();
  if (offset < headerSize || offset > file.size) {
    throw damageAt(file, 40)(`the records cannot start at byte ${offset} of a file of ${file.size} bytes`);
  }
  if (end === offset && !readsAsSection(file, end)) {
    warn(
      `${file.name}: perf was killed before it finished the file. ` +
        'The whole records were read; build ids and event descriptions are missing.',
    );
    return { records: { file, start: offset, end: file.size, unfinished: true }, attributes, features };
  }
  if (end <= file.size) readFeatures(file, end, header.skip(sectionSize).take(32), features, warn);
  return { records: { file, start: offset, end }, attributes, features };
}

/** An empty recording has its feature table where a killed one has its first record, whose size is never zero. */
function readsAsSection(file: InputFile, offset: number): boolean {
  if (offset + sectionSize > file.size) return false;
  const sectionStart = Fields.read(file, offset, sectionSize, 'the feature table').number();
  return sectionStart > offset && sectionStart <= file.size;
}

function readAttributes(file: InputFile, header: Fields): Attribute[] {
  const entrySize = header.number();
  const table = Fields.read(file, header.number(), header.number(), 'the table of events');
  const count = table.remaining / entrySize;
  if (!Number.isInteger(count) || count < 1 || count > maxEvents) {
    throw damageAt(file, 16)(`a table of ${table.remaining} bytes cannot hold events of ${entrySize} bytes`);
  }
  let idBytes = 0;
  return Array.from({ length: count }, () => {
    const attribute = readAttribute(table, entrySize - sectionSize);
    const ids = Fields.read(file, table.number(), table.number(), 'a list of event ids');
    if ((idBytes += ids.remaining) > file.size) throw ids.damage('the lists of event ids overlap');
    while (ids.remaining >= 8) attribute.ids.push(ids.number());
    return attribute;
  });
}

/** Samples can be read without the features, so damage here is only a warning. */
function readFeatures(
  file: InputFile,
  tableOffset: number,
  present: Buffer,
  features: Features,
  warn: (message: string) => void,
): void {
  const problems: string[] = [];
  for (let feature = 0, entry = tableOffset; feature < 8 * present.length; feature++) {
    if (((present[feature >> 3] >> (feature & 7)) & 1) === 0) continue;
    try {
      const section = Fields.read(file, entry, sectionSize, 'the feature table');
      const [offset, size] = [section.number(), section.number()];
      if (features.wants(feature)) features.read(feature, Fields.read(file, offset, size, `feature ${feature}`));
      else if (offset + size > file.size) throw section.damage(`feature ${feature} runs past the end of the file`);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      problems.push(error.message);
    }
    entry += sectionSize;
  }
  if (problems.length > 0) {
    warn(`${problems[0]} The file is cut or damaged after its samples, so build ids and event names may be missing.`);
  }
}
