import { Decoder } from '../../protocol/decoder.js';
import type { Origin } from '../../protocol/origin.js';
import type { Profile } from '../../protocol/profile.js';
import { NOTE } from '../../protocol/rows.js';
import type { History } from './history.js';

/** Cuts the scrollback's raw rows of one origin anew, into the rows that `profile` makes of their bytes. */
export function recut(history: History, profile: Profile, origin: Origin): void {
  const rows = history.takeAll();
  const decoder = new Decoder(
    {
      profile() {},
      batch(batch) {
        for (let index = 0; index < batch.count; index++) history.addRow(batch.row(index));
      },
    },
    origin,
  );
  decoder.use(profile);
  for (let id = rows.firstId; id < rows.endId; id++) {
    const row = rows.row(id);
    if (row.origin !== origin || row.kind === NOTE || row.type.name === 'garbled') history.addRow(row);
    else decoder.received(row.bytes, row.timeS);
  }
  decoder.end({ isComplete: false });
}
