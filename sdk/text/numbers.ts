/** With separators, and a decimal only where samples were split. */
export function formatCount(count: number): string {
  const [whole, decimal] = String(Math.round(count * 10) / 10).split('.');
  return whole.replace(/\B(?=(\d{3})+$)/g, ',') + (decimal ? `.${decimal}` : '');
}

export function formatShare(share: number): string {
  return `${(100 * share).toFixed(1)}%`;
}

export function formatInterval([low, high]: readonly [number, number]): string {
  return `${(100 * low).toFixed(1)}–${(100 * high).toFixed(1)}`;
}

/** Such as "31.1% (28.7–33.7)". */
export function formatEstimate({ share, interval }: { share: number; interval: readonly [number, number] }): string {
  return `${formatShare(share)} (${formatInterval(interval)})`;
}

export function formatDuration(nanoseconds: number): string {
  const units = [
    [1e9, 's'],
    [1e6, 'ms'],
    [1e3, 'µs'],
  ] as const;
  const [size, unit] = units.find(([size]) => Math.abs(nanoseconds) >= 0.9995 * size) ?? [1, 'ns'];
  const value = nanoseconds / size;
  return `${Math.abs(value) >= 100 ? value.toFixed(0) : Number(value.toPrecision(3))} ${unit}`;
}

export function formatBytes(bytes: number): string {
  const units = ['B', 'KiB', 'MiB', 'GiB', 'TiB', 'PiB'];
  const step = Math.min(units.length - 1, Math.floor(Math.log2(Math.max(1, Math.abs(bytes))) / 10));
  const value = bytes / 1024 ** step;
  return `${Math.abs(value) >= 100 ? value.toFixed(0) : Number(value.toPrecision(3))} ${units[step]}`;
}

/** A weight as a time or a size. Absent for any other unit. */
export function formatAmount(weight: number, unit: string | undefined): string | undefined {
  if (unit === 'nanoseconds') return formatDuration(weight);
  return unit === 'bytes' ? formatBytes(weight) : undefined;
}

/** Such as "1 sample" or "2,000 samples". */
export function counted(count: number, noun: string): string {
  const text = formatCount(count);
  return `${text} ${noun}${text === '1' ? '' : 's'}`;
}
