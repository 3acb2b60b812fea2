/** Turns the pieces of one zstd stream into pieces of its content. `onCut` hears of a stream that does not end. */
export type Decompress = (
  pieces: Iterable<Uint8Array>,
  damage: (cause: string) => Error,
  onCut?: () => void,
) => Generator<Uint8Array>;

/** The most that the decoder hands out at once. */
const outputSize = 128 * 1024;

export async function loadZstd(): Promise<Decompress> {
  const { ZSTDDecoder } = await import('zstddec/stream');
  const decoder = new ZSTDDecoder();
  await decoder.init();

  return function* decompress(pieces, damage, onCut) {
    const input = pieces[Symbol.iterator]();
    let failure: { error: unknown } | undefined;
    let ended = false;
    let lastOutput = 0;
    // The decoder reports an error only by giving nothing, again and again, for the same piece.
    let patience = 0;

    // It frees its memory only when its input ends in the ordinary way, so errors wait until it has.
    function* feed(): Generator<Uint8Array> {
      try {
        for (let piece = input.next(); !piece.done; piece = input.next()) {
          patience = piece.value.length + 1;
          yield piece.value;
          if (ended) return;
        }
      } catch (error) {
        failure = { error };
      }
      // It holds back what did not fit its output until more input comes.
      patience = 2;
      if (lastOutput === outputSize) yield new Uint8Array(1);
    }

    const output = decoder.decodeStreaming(feed());
    function next(): Uint8Array | undefined {
      try {
        const piece: Uint8Array | undefined = patience < 0 ? undefined : output.next().value;
        lastOutput = piece?.length ?? 0;
        if (piece?.length === 0) patience--;
        return piece;
      } catch (error) {
        // It complains of a frame that is not closed, and perf never closes its frame.
        if (!String(error).includes('Incomplete stream')) patience = -1;
        else if (!ended) onCut?.();
        return undefined;
      }
    }

    try {
      for (let piece = next(); piece; piece = next()) if (piece.length > 0) yield piece;
    } finally {
      ended = true;
      while (next());
    }
    if (failure) throw failure.error;
    if (patience < 0) throw damage('the data does not unpack');
  };
}
