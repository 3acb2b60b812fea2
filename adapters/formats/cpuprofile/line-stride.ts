/**
 * V8 bills an inlined function's samples to its caller, with the line numbers of the inlined function's own script.
 * To tell whose line a number is, each generated script counts its lines from another multiple of this.
 */
export const lineStride = 10_000_000;
