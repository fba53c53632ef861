import { labelOf } from '../protocol/catalog.js';
import type { Role, RoleName } from '../protocol/role.js';
import {
  DRIVE_ROLES,
  drivePartOf,
  GYRO_ROLES,
  NO_FIELD,
  ODOMETRY_ROLES,
  ROLE_NAMES,
  WHEEL_ROLES,
} from '../protocol/role.js';
import { ranked } from '../statistics.js';
import type { BoundRoles } from './binding.js';
import { type Binding, bindingsBy, encodersFlag, NO_ROLES } from './binding.js';
import type { RoleOverrides } from './options.js';
import type { StreamRoles } from './stream-roles.js';

/** The roles of a run, and the streams that they are taken from. */
export interface RunRoles extends BoundRoles {
  /** Places among the run's streams. */
  readonly gyroAt: number;
  readonly wheelsAt: number;
  readonly odometryAt: number;
  /** Fields whose first value could change the choice. */
  readonly awaited: readonly Binding[];
  /** Says which stream was taken, where another could have been. */
  readonly choices: readonly string[];
}

const bindingsIn = ({ bound }: StreamRoles, names: readonly RoleName[]): Binding[] =>
  names.flatMap((name) => bound.bindings[name] ?? []);

const sends = (stream: StreamRoles, names: readonly RoleName[]): boolean =>
  bindingsIn(stream, names).some(({ hasCome }) => hasCome);

const isNamed = (role: Role | undefined): role is Role => role !== undefined && role.field !== NO_FIELD;

/** The stream that is best for these roles: by what is stated, by what has come, and then by each of `merits`. */
function bestFor(
  streams: readonly StreamRoles[],
  names: readonly RoleName[],
  merits: (stream: StreamRoles) => boolean[],
): { best: StreamRoles; rivals: StreamRoles[] } {
  const claims = ({ claimed, own }: StreamRoles): boolean[] =>
    [claimed, own.fields].flatMap((fields) => names.map((name) => isNamed(fields[name])));
  const best = ranked(streams, (stream) => [
    ...claims(stream),
    sends(stream, names),
    bindingsIn(stream, names).length > 0,
    ...merits(stream),
  ])[0]!;
  const isOpen = !claims(best).includes(true);
  return { best, rivals: streams.filter((stream) => isOpen && stream !== best && sends(stream, names)) };
}

function choiceSentence(
  what: string,
  flag: string,
  names: readonly RoleName[],
  streams: readonly StreamRoles[],
): string[] {
  const [taken, other] = streams.map((stream) => bindingsIn(stream, names));
  if (!taken?.[0] || !other?.[0]) return [];
  const [here, there] = [taken[0], other[0]].map(({ channel }) => channel.catalog.origin.stream);
  const correction = names === WHEEL_ROLES ? encodersFlag(other) : other[0].flag(flag);
  return [`The ${what} taken from ${here}, and not from ${there}. To correct it: ${correction}.`];
}

/** Takes the gyro from one stream and the wheels from one, and each role that is `stated` from where its field is. */
export function runRolesOf(streams: readonly StreamRoles[], stated: RoleOverrides): RunRoles {
  // A sensor on a port of its own was put there to be used.
  const gyro = bestFor(streams, GYRO_ROLES, (stream) => [
    // With no gyro anywhere, the wheels stand in for it, on their own stream's clock.
    bindingsIn(stream, GYRO_ROLES).length === 0 && bindingsIn(stream, [...WHEEL_ROLES, ...ODOMETRY_ROLES]).length > 0,
    sends(stream, ['rawGyro', 'rate']),
    !sends(stream, WHEEL_ROLES),
    !stream.isGuessing,
  ]);
  const wheels = bestFor(streams, WHEEL_ROLES, (stream) => [stream !== gyro.best]);
  const odometry = bestFor(streams, ODOMETRY_ROLES, (stream) => [stream === wheels.best]);
  const speed = bestFor(streams, ['forwardSpeed'], (stream) => [stream === odometry.best]);
  const named = ROLE_NAMES.flatMap((name) => {
    const role = stated.fields[name];
    const owners = streams.filter(({ claimed }) => claimed[name]);
    return isNamed(role) ? [{ name, field: role.field, owners }] : [];
  });
  // Each device has a clock of its own.
  const shared = named.filter(({ name }) => name !== 'time');
  const streamFor = (name: RoleName): StreamRoles | undefined => {
    const owners = shared.find((each) => each.name === name)?.owners;
    if (owners) return owners.length === 1 ? owners[0] : undefined;
    const part = drivePartOf(name);
    if (part) return [wheels.best, ...streams].find((stream) => bindingsIn(stream, DRIVE_ROLES[part]).length > 0);
    if (name === 'forwardSpeed') return speed.best;
    if (ODOMETRY_ROLES.includes(name)) return odometry.best;
    return WHEEL_ROLES.includes(name) ? wheels.best : gyro.best;
  };
  const twice = shared.find(({ owners }) => owners.length > 1);
  const hasRate = sends(gyro.rivals[0] ?? gyro.best, ['rawGyro', 'rate']);
  return {
    ...gyro.best.bound,
    bindings: bindingsBy((name) => streamFor(name)?.bound.bindings[name]),
    sizes: wheels.best.bound.sizes,
    missing: [
      ...streams.flatMap(({ bound }) => bound.missing),
      ...named.flatMap(({ field, owners }) => (owners.length === 0 && streams.some(hasRoles) ? [field] : [])),
    ],
    ambiguity: twice
      ? {
          field: twice.field,
          choices: twice.owners
            .flatMap((each) => bindingsIn(each, [twice.name]))
            .map(({ channel }) => labelOf(channel)),
        }
      : streams.find(({ bound }) => bound.ambiguity)?.bound.ambiguity,
    gyroAt: streams.indexOf(gyro.best),
    wheelsAt: streams.indexOf(wheels.best),
    odometryAt: streams.indexOf(odometry.best),
    awaited: streams
      .flatMap((stream) => (streams.length > 1 ? bindingsIn(stream, [...GYRO_ROLES, ...WHEEL_ROLES]) : []))
      .filter(({ hasCome }) => !hasCome),
    choices: [
      ...choiceSentence('gyro is', hasRate ? 'rate' : 'angle', ['rate', ...GYRO_ROLES], [gyro.best, ...gyro.rivals]),
      ...choiceSentence('wheels are', 'encoders', WHEEL_ROLES, [wheels.best, ...wheels.rivals]),
    ],
  };
}

/** Neither has been bound anew since the other. */
export function sharesBindings(one: RunRoles, other: RunRoles): boolean {
  const isSameStreams = one.gyroAt === other.gyroAt && one.wheelsAt === other.wheelsAt;
  return (
    isSameStreams &&
    one.senders === other.senders &&
    one.sizes === other.sizes &&
    ROLE_NAMES.every((name) => one.bindings[name] === other.bindings[name])
  );
}

const hasRoles = ({ bound }: StreamRoles): boolean => bound !== NO_ROLES;
