/** An address, a size and a name. */
export const perfMapLine = /^\s*(?:0x)?([\da-f]{1,16})\s+(?:0x)?([\da-f]{1,16})\s+(\S.*)$/i;
