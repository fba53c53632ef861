import { messageOf } from '../../errors.js';
import { checkNamed } from '../../protocol/binary/checks.js';
import { fromHex, unescapeText } from '../../protocol/bytes.js';
import { limitsOf, parseArguments } from '../../protocol/commands/commands.js';
import type { CommandSpec, FieldSpec, FrameSpec, PacketSpec, ReplySpec, TemplatePart } from '../../protocol/profile.js';
import { fail, parseEntry, type Section } from '../ini-file.js';
import { suggest } from '../suggest.js';
import { anyNumber, BadValue, between, oneOf, refuse, someText, splitWords } from '../values.js';
import { readFields, splitKeys } from './field-syntax.js';

const FORMS = ['Frame', 'Bytes', 'Text', 'Steps'] as const;
const COMMAND_KEYS = ['Frame', 'Bytes', 'Text', 'Reply', 'ReplyText', 'Result', 'Key', 'Help'];
const LATER_KEYS = ['Shape', 'Refusal', 'Wait', 'Poll', 'Steps', 'Lasting'];

export const GYRO_COMMAND_KEYS: Readonly<Record<string, string>> = {
  'start-bias': 'b',
  'stop-bias': 's',
  'reset-angle': 'r',
};

/** The console has every other key, or may want it one day. */
const FREE_KEY = /^[A-Z5-90aeghijklnoptyz]$/;

function parseTemplate(
  text: string,
  form: CommandSpec['form'],
  fields: readonly FieldSpec[],
  checkBigEndian: boolean,
): TemplatePart[] {
  return someText(text)
    .split(/(\{\s*[\w-]+\s*\})/)
    .flatMap((piece, index): TemplatePart[] => {
      if (index % 2 === 0) {
        const bytes =
          form === 'text'
            ? unescapeText(piece)
            : [...(fromHex(piece) ?? refuse('hex bytes and {NAME}s', piece.trim()))];
        return bytes.length > 0 ? [{ kind: 'literal', bytes }] : [];
      }
      const name = piece.slice(1, -1).trim().toLowerCase();
      const field = fields.find((candidate) => candidate.name === name);
      const check = checkNamed(name);
      if (field) return [{ kind: 'argument', field }];
      if (name === 'token' || name === 'nmea') return [{ kind: name }];
      if (check && form !== 'text') return [{ kind: 'check', check, bigEndian: checkBigEndian }];
      throw new BadValue(`uses {${name}}, which is no argument. Declare it with a line such as "${name} = u8".`);
    });
}

/** `ack token={token} result!=5` */
export function parseReply(text: string, { packets, fieldNamesOf }: CommandContext): ReplySpec {
  const [name = '', ...conditions] = splitWords(text.toLowerCase().replace(/\s+!=/g, '!='));
  const packet = packets.find((candidate) => candidate.name === name);
  if (!packet)
    throw new BadValue(
      `names no packet: "${name}". ${suggest(
        name,
        packets.map((other) => other.name),
      )}`,
    );
  const where = conditions.map((condition) => {
    const [field = '', wanted = ''] = condition.split(/!?=/);
    return {
      field: oneOf(fieldNamesOf(packet))(field),
      value: wanted === '{token}' ? ('token' as const) : anyNumber(wanted),
      isNegated: condition.includes('!='),
    };
  });
  return { packet: name, where };
}

function readReply(section: Section, context: CommandContext): ReplySpec | undefined {
  const text = section.get('ReplyText', someText);
  const result = section.find('Result');
  const reply = section.get('Reply', (value) => {
    if (text) throw new BadValue('cannot go with ReplyText.');
    return parseReply(value, context);
  });
  if (result && !reply) fail(result, 'needs a Reply line that names the packet.');
  if (!reply) return text === undefined ? undefined : { where: [], text };
  const names = context.fieldNamesOf(context.packets.find(({ name }) => name === reply.packet)!);
  return { ...reply, result: result && parseEntry(result, oneOf(names)) };
}

export interface CommandContext {
  readonly packets: readonly PacketSpec[];
  fieldNamesOf(packet: PacketSpec): string[];
  readonly frames: readonly FrameSpec[];
  readonly bigEndian: boolean;
}

/** `request-message 30 50, request-message 27 100` */
function parseSteps(text: string, earlier: readonly CommandSpec[]): CommandSpec['steps'] {
  const usable = earlier.filter(({ form }) => form !== 'steps');
  return text.split(',').map((step) => {
    const [name = '', ...words] = step.trim().split(/\s+/);
    const command = usable.find((each) => each.name === name.toLowerCase());
    if (!command)
      throw new BadValue(
        `names no command above it: "${name}". ${suggest(
          name,
          usable.map((each) => each.name),
        )}`,
      );
    try {
      parseArguments(command, words);
    } catch (error) {
      throw new BadValue(`has a wrong step. ${messageOf(error)}`);
    }
    return { command, words };
  });
}

/** `earlier` are the commands above it. */
export function readCommand(whole: Section, context: CommandContext, earlier: readonly CommandSpec[]): CommandSpec {
  const { frames, bigEndian } = context;
  const [section, entries] = splitKeys(whole, COMMAND_KEYS, LATER_KEYS);
  const [template, another] = FORMS.flatMap((key) => section.find(key) ?? []);
  const fields = readFields(entries, 'argument', bigEndian, [...COMMAND_KEYS, ...LATER_KEYS]);
  if (!template || another) fail(section, 'needs exactly one of Frame, Bytes and Text, or else Steps.');
  const form = template.key.toLowerCase() as CommandSpec['form'];
  const shape = section.get('Shape', oneOf(frames.map(({ name }) => name)));
  const frame = frames.find(({ name }) => name === shape) ?? frames[0];
  if (form === 'frame' && !frame) fail(template, 'needs a [Frame] section. Use Bytes or Text.');
  const steps = form === 'steps' ? parseEntry(template, (text) => parseSteps(text, earlier)) : [];
  const parts =
    form === 'steps'
      ? []
      : parseEntry(template, (text) => parseTemplate(text, form, fields, frame?.checkBigEndian ?? bigEndian));
  const unused = fields.find(
    (field) =>
      !parts.some((part) => part.kind === 'argument' && part.field === field) &&
      !steps.some(({ command }) => command.arguments.some(({ name }) => name === field.name)),
  );
  if (unused) fail(template, `does not use the argument {${unused.name}}.`);

  const ownKey = Object.hasOwn(GYRO_COMMAND_KEYS, section.name) ? GYRO_COMMAND_KEYS[section.name] : undefined;
  const key = section.get('Key', (text) =>
    FREE_KEY.test(text) || text === ownKey
      ? text
      : refuse('a capital letter, 0, 5 to 9, or one of aeghijklnoptyz', text),
  );
  const pollHz = section.get('Poll', between(0.001, 1000));
  const refusal = section.get('Refusal', (text) => parseReply(text, context));
  const reply = readReply(section, context);
  const needsArguments = fields.some(({ fallback }) => fallback === undefined);
  if ((key ?? ownKey) && needsArguments) fail(section, 'has a key, so it cannot take arguments without a default.');
  if (pollHz && needsArguments) fail(section, 'is polled, so it cannot take arguments without a default.');
  const lasting = section.get('Lasting', someText) ?? steps.find(({ command }) => command.lasting)?.command.lasting;
  if (pollHz && (lasting || form === 'steps')) fail(section, 'is polled, so it cannot have Steps or be Lasting.');
  const stranger = fields.find(
    ({ name, isSender }) =>
      isSender && !frames.some(({ headerFields }) => headerFields.some((field) => field.name === name)),
  );
  if (stranger) fail(section, `takes ${stranger.name} from the sender, but no Layout has a field of that name.`);
  if (refusal && !reply) fail(section.find('Refusal')!, 'needs a Reply line as well.');
  const outside = fields.find(
    (field) =>
      (field.fallback ?? Number.NaN) < limitsOf(field).min || (field.fallback ?? Number.NaN) > limitsOf(field).max,
  );
  if (outside) fail(section, `has a default for ${outside.name} that is out of its range.`);
  return {
    name: section.name,
    help: section.find('Help')?.value ?? '',
    key: key ?? ownKey,
    form,
    parts,
    steps,
    lasting,
    arguments: fields,
    frame: form === 'frame' ? frame : undefined,
    reply,
    refusal,
    waitS: section.get('Wait', between(0.05, 600)),
    pollHz,
  };
}
