import { expect, it } from 'vitest';
import { decode, profileOf } from '../support/decode.js';
import { hex } from '../support/frames.js';

const FRAME = '[Frame]\nLayout = aa id:u8 payload check\nCheck = sum8\n';
const PACKET = `${FRAME}[Packet p]\nId = 1\nx = u8\n`;

it('reads names in any case, with stray spaces, quotes and comments', () => {
  const untidy = profileOf(
    'A title\n[ FRAME ]\nLAYOUT = "AA  ID:U8 PAYLOAD CHECK" ; hm\ncheck=SUM8\n\n[packet  P]\nID=0x01\nX = I8  Scale = 1/2 offset=10 # half',
  );
  expect(decode(untidy, hex('aa 01 fe ff'))).toMatchObject([{ name: 'p', fields: { x: 9 } }]);
});

it.each([
  ['', /needs a \[Frame\] section/],
  ['[Frame]\nLayot = payload', /test\.ini:2: Layot is not a key of \[Frame\]. Did you mean Layout\?/],
  ['[Frame]\nLayout = aa zz payload', /test\.ini:2: Layout must be hex bytes, .* before "payload"; got "zz"/],
  ['[Frame]\nLayout = aa payload check', /add a line such as "Check = sum8"/],
  ['[Frame]\nLayout = aa payload check\nCheck = crc7', /test\.ini:3: Check must be one of none, sum8/],
  ['[Frame]\nLayout = aa payload', /gives no frame size/],
  ['[Frame]\nLayout = payload\n[Packet p]', /is empty/],
  ['[Frame]\nLayout = length:u32 payload\nMaxPayload = 4000000000', /from 1 to 65535/],
  [`${FRAME}[Paket p]`, /Did you mean Packet\?/],
  [`${FRAME}[Packet p]\nx = u8`, /test\.ini:4: \[Packet p\] needs an Id/],
  [`${FRAME}[Packet p]\nId = 100`, /a hex number up to ff/],
  [`${PACKET}y = int16`, /test\.ini:7: y must be a field, starting with a type such as u8/],
  [`${PACKET}Sise = 4`, /Did you mean Size\?/],
  [`${PACKET}y = u8 scael=2`, /Did you mean scale\?/],
  [`${PACKET}y = u8 scale=0`, /wrong scale/],
  [`${PACKET}X = u8`, /test\.ini:7: X is a duplicate of x at test\.ini:6/],
  [`${PACKET}[Packet q]\nId = 01`, /test\.ini:8: Id is a duplicate/],
  [`${PACKET}s = text:u8\nz = u8`, /must be the last field/],
  [`${PACKET}[Roles]\nAngle = xx`, /names no field: "xx". Did you mean x\?/],
  [`${PACKET}[Roles]\nRate = x unit=volts`, /deg, rad, mrad or tenths/],
  [`${PACKET}[Command go]\nFrame = 10 {speed}`, /Declare it with a line such as "speed = u8"/],
  [`${PACKET}[Command go]\nFrame = 10\nKey = q`, /Key must be a capital letter/],
  [`${PACKET}[Command go]\nFrame = 10\nReply = ack`, /names no packet: "ack"/],
  [`${PACKET}${Array.from({ length: 600 }, (_, i) => `f${i} = u8`).join('\n')}`, /601 fields; the limit is 512/],
])('rejects %#', (text, message) => {
  expect(() => profileOf(text)).toThrow(message);
});
