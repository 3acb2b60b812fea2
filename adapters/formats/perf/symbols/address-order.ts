/**
 * The indices of the addresses in rising order, without those that are NaN. Equal ones keep their order. Sorting the
 * numbers themselves and finding each again is several times as fast as sorting indices with a comparison function.
 */
export function orderOf(addresses: Float64Array): Int32Array {
  const sorted = addresses.slice().sort();
  let count = sorted.length;
  while (count > 0 && Number.isNaN(sorted[count - 1])) count--;
  const order = new Int32Array(count);
  const taken = new Int32Array(count);
  for (let index = 0; index < addresses.length; index++) {
    const address = addresses[index];
    if (Number.isNaN(address)) continue;
    let low = 0;
    for (let high = count; low < high;) {
      const middle = (low + high) >>> 1;
      if (sorted[middle] < address) low = middle + 1;
      else high = middle;
    }
    order[low + taken[low]++] = index;
  }
  return order;
}
