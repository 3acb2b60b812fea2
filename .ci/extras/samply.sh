# It writes the Firefox Profiler's format.
samply="$TAILORPROF_CACHE/samply-0.13.1"
[[ -x $samply/bin/samply ]] || micromamba create --quiet --yes --prefix "$samply" --channel conda-forge samply=0.13.1 >/dev/null
export TAILORPROF_SAMPLY="$samply/bin/samply"
