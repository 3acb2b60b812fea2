import assert from 'node:assert/strict';
import { connectionOf, remoteHosts } from '../../adapters/engines/postgres/connection.js';
import { buildModule, checkVersion } from '../../adapters/engines/postgres/module-build.js';
import { RecordSplitter } from '../../adapters/engines/postgres/records.js';
import { oneLine, withoutBrackets, withoutLiterals } from '../../adapters/engines/postgres/sql-text.js';

describe("PostgreSQL's texts", () => {
  it('hides literals, and nothing else', () => {
    assert.equal(
      withoutLiterals(
        `select t1.a, "it's 2", $1, x+-3.5e2, E'a\\'b', $q$c'$q$ from t1 where b in (1, 2,3) and c = 'd''e'`,
      ),
      `select t1.a, "it's 2", $1, x+*, *, * from t1 where b in (*) and c = *`,
    );
    assert.equal(oneLine("select '--' -- why\n  /* not */ from t;"), "select '--' from t");
    assert.equal(withoutBrackets("(a = ')')"), "a = ')'");
    assert.equal(withoutBrackets('(a)::text = (b)'), '(a)::text = (b)');
  });

  it("reads a connection from a client's arguments", () => {
    assert.deepEqual(connectionOf(['/bin/psql', '-Xh', '/run', '-p5433', '-f', 'a.sql', '--username=me', 'shop']), {
      variables: { PGHOST: '/run', PGPORT: '5433', PGUSER: 'me' },
      database: 'shop',
    });
    assert.equal(connectionOf(['python', 'app.py', 'host=/run dbname=x']).database, 'host=/run dbname=x');
  });

  it('knows a server on another machine without connecting', () => {
    const hostsOf = (...args) => remoteHosts(connectionOf(['psql', ...args]));
    assert.deepEqual(hostsOf('-h', 'db.invalid'), ['db.invalid']);
    assert.deepEqual(hostsOf('postgresql://me:pw@db.invalid:5432/shop'), ['db.invalid']);
    assert.deepEqual(hostsOf('-h', 'db.invalid', '-d', 'host=/run'), []);
    assert.deepEqual(hostsOf('postgresql://127.0.0.1:5432/shop'), []);
  });

  it('says what to do about an old version and missing headers', () => {
    assert.throws(() => checkVersion(13), /PostgreSQL 13.*15 to 18.*--pid/);
    assert.throws(() => buildModule(undefined, 16), /postgresql-server-dev-16.*pgConfig/);
  });

  it('cuts a stream into the same records however its pieces fall', () => {
    const bodies = [0, 1, 70, 8, 300].map((length) => Buffer.alloc(length, length));
    const stream = Buffer.concat(bodies.flatMap((body) => [Buffer.from(Uint32Array.of(1, body.length).buffer), body]));
    for (let size = 1; size < 100; size++) {
      const found = [];
      const splitter = new RecordSplitter((_, fields) => found.push(fields.rest()));
      for (let at = 0; at < stream.length; at += size) splitter.add(stream.subarray(at, at + size));
      assert.deepEqual(found, bodies);
    }
  });
});
