/** A cache that forgets the value that was used longest ago once it holds `capacity` of them. */
export class RecentMap<Key, Value> {
  private readonly values = new Map<Key, Value>();

  constructor(private readonly capacity: number) {}

  /** The value for a key, from `make` unless it is still known. */
  get(key: Key, make: () => Value): Value {
    const value = this.values.get(key) ?? make();
    this.values.delete(key);
    if (this.values.size >= this.capacity) this.values.delete(this.values.keys().next().value!);
    this.values.set(key, value);
    return value;
  }

  clear(): void {
    this.values.clear();
  }
}
