import type { Formula } from '../config/formulas.js';
import { type Catalog, fullNameOf, labelOf } from '../protocol/catalog.js';
import type { Channel, FieldValue, Reading } from '../protocol/values.js';
import { sumOf } from '../statistics.js';

const SENT_NAME = /(^|\.)tx\./i;

const isSent = ({ catalog }: Channel): boolean => catalog.origin.isSent;
const fieldCountOf = (catalogs: readonly Catalog[]): number =>
  sumOf(catalogs, ({ channels, computed }) => channels.length + computed.length);

/** What a name in a formula can mean: a received field, else one that a role works out, else a sent one. */
export function operandsCalled(name: string, catalogs: readonly Catalog[]): Channel[] {
  const received = catalogs.filter(({ origin }) => !origin.isSent);
  const found = received.flatMap((catalog) => catalog.find(name));
  if (found.length > 0) return found;
  if (SENT_NAME.test(name))
    return catalogs.flatMap((catalog) => (catalog.origin.isSent ? catalog.find(name.replace(/^tx\./i, '')) : []));
  return received
    .flatMap(({ computed }) => computed)
    .filter((each) => each.isOfRole && [each.name, labelOf(each), fullNameOf(each)].includes(name));
}

/** A formula whose fields have all been found. */
class ComputedField {
  readonly formula: Formula;
  readonly channel: Channel;
  readonly operands: readonly Channel[];
  /** It rests on a field that a role works out, and so is due after the roles. */
  readonly followsRoles: boolean;
  readonly #readings: readonly Reading[];
  /** Those whose coming renews it. Beside received fields, a sent one holds until the next is sent. */
  readonly #leading: readonly Reading[];
  /** The packets that its fields came in, before the one being read. */
  #packetNumbers: number[];

  constructor(formula: Formula, operands: readonly Channel[], earlier: readonly ComputedField[]) {
    const leading = operands.every(isSent) ? operands : operands.filter((each) => !isSent(each));
    const [first] = leading as [Channel];
    const unit = formula.isSum && operands.every((each) => each.unit === first.unit) ? first.unit : '';
    this.formula = formula;
    this.operands = operands;
    this.channel = first.catalog.addComputed(first, formula.name, unit);
    this.#readings = operands.map(({ reading }) => reading);
    this.#leading = leading.map(({ reading }) => reading);
    this.#packetNumbers = leading.map(() => -1);
    this.followsRoles = operands.some(
      (each) => each.isOfRole || earlier.some(({ channel, followsRoles }) => followsRoles && channel === each),
    );
  }

  /**
   * Returns whether it has a new value. Fields on lines of their own make one when each has come anew, and a field
   * that comes more often than the others makes one each time.
   */
  follow(packetNumber: number): boolean {
    const { reading } = this.channel;
    const [before, now] = [this.#packetNumbers, this.#leading.map((each) => each.packetNumber)];
    if (!now.includes(packetNumber)) return false;
    this.#packetNumbers = now;
    const oldest = Math.min(...now);
    const isRepeat = now[before.indexOf(Math.max(...before))] === packetNumber;
    if (this.#readings.some((each) => each.packetNumber < 0) || !(oldest > reading.packetNumber || isRepeat))
      return false;
    reading.take(this.formula.evaluate(this.#readings.map(({ value }) => value)), packetNumber);
    return true;
  }
}

/** The fields that the user has defined. Each belongs to the stream of its first received operand, and follows that one's packets. */
export class ComputedFields {
  /** Operands that no field, or more than one, is called by. A saved formula may well be for another robot. */
  missing: { readonly field: string; readonly formula: Formula }[] = [];
  ambiguity: { readonly field: string; readonly choices: readonly Channel[] } | undefined;
  /** Those that the latest packet has renewed. */
  fresh: FieldValue[] = [];
  isEmpty = true;
  #fields: ComputedField[] = [];
  #formulas: readonly Formula[] = [];
  #catalogs: readonly Catalog[] = [];
  #fieldCount = 0;

  get hasFormulas(): boolean {
    return this.#formulas.length > 0;
  }

  /** A formula may use those before it. */
  bind(formulas: readonly Formula[], catalogs: readonly Catalog[]): void {
    const before = this.#fields;
    this.#fields = [];
    this.missing = [];
    this.ambiguity = undefined;
    for (const catalog of catalogs) catalog.defined.length = 0;
    for (const formula of formulas) {
      const operands = formula.operands.flatMap((field) => this.#find(field, formula, catalogs));
      if (operands.length < formula.operands.length) continue;
      const isSame = (known: ComputedField): boolean =>
        known.formula.text === formula.text && known.operands.every((each, at) => each === operands[at]);
      const field = before.find(isSame) ?? new ComputedField(formula, operands, this.#fields);
      field.channel.catalog.defined.push(field.channel);
      this.#fields.push(field);
    }
    for (const { channel } of before.filter((field) => !this.#fields.includes(field)))
      channel.catalog.dropComputed(channel);
    this.isEmpty = this.#fields.length === 0;
    [this.#formulas, this.#catalogs, this.#fieldCount] = [formulas, catalogs, fieldCountOf(catalogs)];
  }

  /** Binds anew if a field that a formula waits for may have come. */
  catchUp(): void {
    if (this.missing.length > 0 && fieldCountOf(this.#catalogs) !== this.#fieldCount)
      this.bind(this.#formulas, this.#catalogs);
  }

  follow(catalog: Catalog, packetNumber: number): void {
    this.fresh = [];
    this.#renew(catalog, packetNumber, false);
  }

  followRoles(catalog: Catalog, packetNumber: number): void {
    this.#renew(catalog, packetNumber, true);
  }

  #renew(catalog: Catalog, packetNumber: number, followsRoles: boolean): void {
    for (const field of this.#fields) {
      const { channel } = field;
      if (channel.catalog === catalog && field.followsRoles === followsRoles && field.follow(packetNumber))
        this.fresh.push({ channel, value: channel.reading.last, start: 0, end: 0 });
    }
  }

  #find(field: string, formula: Formula, catalogs: readonly Catalog[]): Channel[] {
    const found = operandsCalled(field, catalogs);
    if (found.length === 0) this.missing.push({ field, formula });
    if (found.length > 1) this.ambiguity = { field, choices: found };
    return found.length === 1 ? found : [];
  }
}
