/** Something the user can mend. Its message names the cause and the cure, and is shown without a stack trace. */
export class Failure extends Error {
  readonly exitStatus: number = 1;
}

/** A wrong flag, setting, profile or command argument. */
export class UsageError extends Failure {
  override readonly exitStatus: number = 2;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

const PLAIN_CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'no such file or folder',
  EACCES: 'permission denied',
  EISDIR: 'it is a folder',
  ENOTDIR: 'part of the path is not a folder',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the file is at its size limit',
  EROFS: 'the disk is read-only',
  EADDRINUSE: 'the port is in use by another program',
  EADDRNOTAVAIL: 'this machine has no such address',
  ECONNREFUSED: 'nothing is listening there',
  ECONNRESET: 'the other side reset the connection',
  ENOTFOUND: 'no such host',
};

/** A system error in plain words. */
export function causeOf(error: unknown): string {
  return PLAIN_CAUSES[codeOf(error) ?? ''] ?? messageOf(error);
}

/** Joins those of a message's sentences that apply. */
export function sentences(...parts: (string | false | undefined)[]): string {
  return parts.filter(Boolean).join(' ');
}

export function firstSentence(text: string): string {
  return text.split(/(?<=\.) /)[0]!;
}
