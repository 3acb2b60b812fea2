import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { tailorprof } from '../support/command-line.js';
import { projectPath, scratchFolder } from '../support/paths.js';
import { requires } from '../support/requirements.js';
import { assertShares, reportOn } from '../support/samples.js';

describe('the Cranelift example', () => {
  // Over 5,000 samples, so 3 points are more than four standard errors.
  it('attributes its known costs within 3 points', async function () {
    const target = process.env.TAILORPROF_CARGO_TARGET;
    requires(this, target, 'TAILORPROF_CARGO_TARGET does not name a folder for building Cranelift');
    this.timeout(600_000);
    execFileSync('cargo', ['build', '--quiet', '--locked', '--target-dir', target], {
      cwd: projectPath('examples/cranelift'),
    });
    const output = join(scratchFolder(), 'run.tprof');
    const engine = join(target, 'debug/cranelift-engine');
    const { status, stderr } = tailorprof(['record', '--frequency', '4000', '-o', output, '--', engine]);
    assert.equal(status, 0, stderr);
    const truth = { 'Hash { rounds: 2000 }': 0.2, 'Hash { rounds: 6000 }': 0.3, 'Hash { rounds: 20000 }': 0.5 };
    assertShares((await reportOn(output, 'operator')).shares, truth, 3);
  });
});
