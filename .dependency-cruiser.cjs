const folders = '^(sdk|adapters|native|reference-engine|viewer|cli|test|bench|examples)/';

/** Code under `from` may reach the project's other folders only through `allowed`. */
function only(name, from, allowed) {
  return { name, severity: 'error', from: { path: from }, to: { path: folders, pathNot: allowed } };
}

function typesOnly(name, from, except = []) {
  const to = { path: '^sdk/', dependencyTypesNot: ['type-only'], ...(except.length > 0 && { pathNot: except }) };
  return { name, severity: 'error', from: { path: from }, to };
}

module.exports = {
  forbidden: [
    only('sdk-knows-no-engine', '^sdk/', '^sdk/'),
    only('formats-know-no-runtime', '^adapters/formats/', ['^adapters/formats/', '^sdk/']),
    only('runtimes-know-no-engine', '^adapters/runtimes/', ['^adapters/(formats|runtimes)/', '^sdk/', '^native/']),
    only('engines-are-outsiders', '^adapters/engines/([^/]+)/', [
      '^adapters/engines/$1/',
      '^(sdk|adapters/(formats|runtimes)/[^/]+)/index\\.ts$',
    ]),
    only('native-stands-alone', '^native/', ['^native/', '^sdk/']),
    typesOnly('native-takes-only-types', '^native/'),
    only('engine-is-an-outsider', '^reference-engine/', ['^reference-engine/', '^sdk/index\\.ts$', '^native/']),
    only('viewer-stands-alone', '^viewer/', ['^viewer/', '^sdk/reports/']),
    typesOnly('viewer-takes-only-types', '^viewer/', ['^sdk/reports/intervals\\.ts$']),
    only('cli-ships-without-tests', '^cli/', '^(sdk|adapters|native|reference-engine|viewer|cli)/'),
    {
      name: 'no-circles',
      severity: 'error',
      from: { pathNot: '^(reference-engine|node_modules)/' },
      // Types leave no import behind, and a dynamic import runs only when both sides are loaded.
      to: { circular: true, viaOnly: { dependencyTypesNot: ['type-only', 'dynamic-import'] } },
    },
  ],
  options: { doNotFollow: { path: 'node_modules' }, tsPreCompilationDeps: true },
};
