/** One direction of one stream. Its fields and its packet types are numbered apart from any other's. */
export interface Origin {
  /** Its place among a run's origins. */
  readonly index: number;
  readonly streamIndex: number;
  /** Empty for a run's only source, unless that was given a name. */
  readonly stream: string;
  /** The bytes went to the device. */
  readonly isSent: boolean;
}

export function originOf(streamIndex: number, stream: string, direction: 'received' | 'sent'): Origin {
  const isSent = direction === 'sent';
  return { index: 2 * streamIndex + Number(isSent), streamIndex, stream, isSent };
}

export const SOLE_ORIGIN: Origin = originOf(0, '', 'received');

/** What stands before the names of its fields: `imu.`, `tx.`, both or neither. */
export function prefixOf({ stream, isSent }: Origin): string {
  return `${stream && `${stream}.`}${isSent ? 'tx.' : ''}`;
}
