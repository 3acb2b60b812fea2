import { loadPlugins } from './plugins.js';
import { record, type RecordOptions, type RecordResult } from '../sdk/recording/record.js';
import { formatCount } from '../sdk/text/numbers.js';
import { note, printFailure, progress, warn } from './output.js';

function summary(output: string, result: RecordResult, isRolling: boolean): string {
  const { files, samples, events, sampler, lost, dictionaries } = result;
  const place = isRolling
    ? `${output}, where ${files.length} ${files.length === 1 ? 'file is' : 'files are'} kept`
    : output;
  return (
    `Wrote ${place}: ${formatCount(samples)} samples${events.length > 0 ? ` of ${events.join(' and ')}` : ''}` +
    `${sampler === undefined ? '' : ` by the ${sampler} sampler`}, ${formatCount(lost)} lost, ` +
    `${formatCount(dictionaries)} ${dictionaries === 1 ? 'dictionary' : 'dictionaries'}. To see it: tailorprof report ${output}`
  );
}

/**
 * Records for `record` and `spark`, and tells the user how it went. The result has the command's status, also where
 * the command could not start or its recording could not be written. Then it has no files.
 */
export async function recordAndTell(
  options: RecordOptions,
  pluginModules?: readonly string[],
): Promise<{ status: number; files: string[]; failed: boolean }> {
  const { output, rolling, command } = options;
  try {
    const result = await record({
      ...options,
      plugins: await loadPlugins(pluginModules),
      onMessage: note,
      onProgress: (done, total) => progress(`Writing ${output}`, done / total),
    });
    result.warnings.forEach(warn);
    if (result.signal !== undefined) note(`${command![0]} was killed by ${result.signal}.`);
    if (result.files.length > 0) note(summary(output, result, rolling !== undefined));
    return { ...result, failed: false };
  } catch (error) {
    const { status, expected } = (error ?? {}) as { status?: number; expected?: boolean };
    if (!expected || status === undefined) throw error;
    printFailure(error);
    return { status, files: [], failed: true };
  }
}
