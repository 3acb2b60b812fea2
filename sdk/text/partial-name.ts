import { InputError } from '../errors.js';

const mostListed = 5;

/** A name, or a part of one in any case, that the user gave for something whose names turn up one by one. */
export class PartialName {
  private readonly part: string;
  private readonly containing = new Set<string>();
  private isWhole = false;

  /** `subject` is what is named, such as "thread". */
  constructor(
    readonly text: string,
    private readonly subject: string,
  ) {
    this.part = text.toLowerCase();
  }

  /** Whether something has just this name, so that no later name can change what is meant. */
  get isSettled(): boolean {
    return this.isWhole;
  }

  get isAmbiguous(): boolean {
    return !this.isWhole && this.containing.size > 1;
  }

  /** The whole name that is meant, by what has been seen. */
  get meaning(): string | undefined {
    if (this.isWhole) return this.text;
    return this.containing.size === 1 ? [...this.containing][0] : undefined;
  }

  see(name: string): void {
    if (name === this.text) this.isWhole = true;
    // A number is an id, and 12 is no part of 3120.
    else if (!this.isWhole && !/^\d*$/.test(this.text) && name.toLowerCase().includes(this.part))
      this.containing.add(name);
  }

  refuseIfAmbiguous(): void {
    if (!this.isAmbiguous) return;
    const names = [...this.containing];
    const listed = names.slice(0, mostListed).map((name) => JSON.stringify(name.slice(0, 200)));
    const more = names.length > mostListed ? ` and ${names.length - mostListed} more` : '';
    throw new InputError(
      `"${this.text}" is a part of several ${this.subject}s' names: ${listed.join(', ')}${more}. Give more of the name.`,
    );
  }
}
