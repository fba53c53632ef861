import { sumOf } from '../../statistics.js';
import { nameGroups } from './group-names.js';
import { type Group, type GroupedLine, GroupReader, textOf } from './groups.js';
import { type LineShape, numbersIn } from './line-shape.js';
import { tokensOf } from './tokens.js';
import { withoutUnit } from './unit-words.js';
import { isAxisName, isProse, isStatusWord, namesQuantity, namesSetting } from './vocabulary.js';

const MAX_LABEL_WORDS = 4;
/** Fewer values than this are no proof of data when the words around them are odd. */
const SURE_RUN_VALUES = 3;
/** As in `#YPR=` and `!ANG:`. The scanner has made a `~` of the `#`. */
const TAG_MARK = /^[~!>$*](?=\p{L}+[:=]#)/u;
/** As NumPy and Rust print one. */
const WRAPPED_NUMBER = /\b(?:np\.\w+|Some)\(#\)/g;
/** Bullets and comments. */
const ASIDE_MARK = /^(?:[*~%>+-]+|\/\/) ?(?=\p{L})/u;

/** The words of a name, without a unit's. */
function nameWords(words: readonly string[]): string[] {
  return withoutUnit(words)
    .split(' ')
    .filter((word) => word !== '-');
}

function isSound({ names, joint, run }: Group): boolean {
  const isLong = run.values.length >= SURE_RUN_VALUES;
  if (run.isDamaged || (run.isSlashed && !isLong && !names.at(-1)?.words.at(-1)?.includes('/'))) return false;
  const words = names.map((phrase) => nameWords(phrase.words));
  if (/^[:=]/.test(joint))
    return words.every(({ length }) => length <= MAX_LABEL_WORDS + (isLong ? run.values.length : 0));
  // With only a space or a comma after it, a label could be any part of a sentence.
  const name = words.flat().join(' ');
  const isSure = isLong || namesQuantity(name) || isAxisName(words.at(-1)?.at(-1) ?? '');
  if (words.some((each) => isProse(each.join(' '))) || (run.hasOddUnit && !isSure)) return false;
  return words.every(({ length }) => length <= (isSure ? MAX_LABEL_WORDS - 1 : 1));
}

/** `12.5 yaw, 3.1 pitch`: each name belongs to the values before it. */
function withNamesAfter(line: GroupedLine): GroupedLine {
  const { groups, tail } = line;
  const names = [...groups.slice(1).map((group) => group.names), tail];
  const isNamed = (phrases: Group['names']): boolean =>
    phrases.length === 1 &&
    [textOf(phrases[0]!), phrases[0]!.note].some((name) => namesQuantity(name) || isAxisName(name));
  const isReversed =
    groups[0]?.names.length === 0 && groups.every(({ joint }) => !/^[:=]/.test(joint)) && names.every(isNamed);
  return isReversed ? { ...line, tail: [], groups: groups.map((group, i) => ({ ...group, names: names[i]! })) } : line;
}

function isMessage({ groups, remarks, tail, hasStraySigns }: GroupedLine): boolean {
  const tailWords = tail.flatMap(({ words }) => words);
  const valueCount = sumOf(groups, ({ run }) => run.values.length);
  const hasLabels = groups.some(({ names }) => names.length > 0);
  const allowsTail = hasLabels && valueCount >= SURE_RUN_VALUES && tailWords.length <= MAX_LABEL_WORDS;
  if (hasStraySigns || !(allowsTail || (hasLabels ? tailWords.every(isStatusWord) : tail.length === 0))) return true;
  const scopes = [...new Set(groups.flatMap((group) => group.scopes))].map(({ phrase }) => phrase);
  const names = [...scopes, ...groups.flatMap((group) => group.names)].map(({ words }) => nameWords(words).join(' '));
  const labels = [...names, ...remarks.map(({ key }) => key)];
  // `error:0.4` is what a PID loop prints, so that word alone does not make a message.
  const isProseLabel = (label: string): boolean => isProse(label) && (scopes.length > 0 || label !== 'error');
  const isSentence = remarks.some(
    ({ key, value, runsOn }) => runsOn && isProse(`${key} ${value}`) && groups.length === 1,
  );
  return isSentence || (labels.length > 0 && labels.filter(isProseLabel).length * 2 >= labels.length);
}

/** Without `:` or `=`, names and numbers in turn may be a header, or the cells of a row that has text in it. */
function isUnclear({ groups }: GroupedLine): boolean {
  const loose = groups.filter(({ joint, names }) => names.length > 0 && !/^[:=]/.test(joint));
  const names = loose.map((group) => textOf(group.names.at(-1)!));
  const isRepeated = loose.length > 1 && new Set(names).size === 1;
  const isShortRow = loose.length === 2 && loose.every(({ joint }) => /[,;]/.test(joint));
  return isRepeated || (isShortRow && !names.every((name) => namesQuantity(name) || isAxisName(name)));
}

function isSettingGroup({ names, scopes }: Group): boolean {
  return [...scopes.map(({ phrase }) => phrase), ...names].some((phrase) => namesSetting(textOf(phrase)));
}

/** Reads a skeleton as groups of values with their names. Undefined for a message, however many numbers it holds. */
export function parseLabelled(skeleton: string): LineShape | undefined {
  const marked = skeleton.replace(TAG_MARK, '').replace(WRAPPED_NUMBER, '#');
  const body = marked.replace(ASIDE_MARK, '');
  const whole = withNamesAfter(new GroupReader(tokensOf(body)).read());
  const groups = whole.groups.filter(isSound);
  // A line with clear labels outlasts one bad value. Any other must be sound throughout.
  const survives = groups.length * 2 > whole.groups.length && groups.every(({ joint }) => /^[:=]/.test(joint));
  const line = { ...whole, groups };
  if (groups.length === 0 || (groups.length < whole.groups.length && !survives) || isMessage(line) || isUnclear(line))
    return undefined;
  const isSetting =
    body !== marked ||
    groups.every(isSettingGroup) ||
    whole.remarks.some(({ key, runsOn }) => runsOn && namesSetting(key));
  return { ...nameGroups(line, numbersIn(skeleton)), isSetting };
}
