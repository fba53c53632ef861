import { spawnSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { sketchLines } from '../../src/control/calibration/verdict.js';
import { haveProgram } from '../support/needs.js';

it
  .skipIf(!haveProgram('gcc'))
  .each([[['гиро_х', 'гиро_у', 'гиро_з']], [['陀螺仪X', '陀螺仪Y', '陀螺仪Z\\']], [['g.x', 'g x', '3']]])(
  'the offsets of %j compile',
  (fields) => {
    const lines = sketchLines({ offsets: fields.map((field, at) => ({ field, offset: 1e-7 * (at - 1) })) });
    const input = `${lines.join('\n')}\n`;
    const { status, stderr } = spawnSync('gcc', ['-fsyntax-only', '-Wall', '-Werror', '-x', 'c', '-'], { input });
    expect([status, String(stderr), input.match(/^const float/gm).length]).toEqual([0, '', 3]);
  },
);
