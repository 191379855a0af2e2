/** A file that can't be read, or not without a guess. The message names the cause and what settles it. */
export class UnreadableFileError extends Error {}
