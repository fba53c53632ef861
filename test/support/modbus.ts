/** Modbus RTU written out by hand, for a device with two registers whose replies look alike. */
function framed(...bytes) {
  let crc = 0xffff;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ 0xa001 : crc >> 1;
  }
  return Buffer.from([...bytes, crc & 255, crc >> 8]);
}

export const request = (register) => framed(1, 3, 0, register, 0, 1);
/** Each register holds a hundred times its number. */
export const reply = (register) => framed(1, 3, 2, 0, 100 * register);

export const TWO_REGISTERS = `[Frame]
ByteOrder = big
Check = crc16-modbus
CheckFrom = sync
CheckOrder = little
[Frame data]
Layout = address:u8=01 id:u8=03 length:u8 payload check
[Frame short]
Layout = address:u8=01 function:u8=03 payload check
PayloadSize = 4
[Packet request]
Shape = short
${['one', 'two']
  .map(
    (name, at) =>
      `[Packet ${name}]\nId = 03\n${name} = u16\n[Command read-${name}]\nShape = short\nFrame = 01 03 000${at + 1} 0001\nReply = ${name}\nPoll = 50`,
  )
  .join('\n')}`;
