# Debian's server, which has the JIT, and the newest that conda-forge serves. The tests start their own instances.
apt_install postgresql-15 postgresql-server-dev-15
export TAILORPROF_POSTGRES=/usr/lib/postgresql/15/bin

# A server does not run as root, so it must lie where other users can reach it.
newest_postgres=/var/tmp/tailorprof-ci/postgresql-18.6
if [[ ! -x $newest_postgres/bin/postgres ]]; then
  micromamba create --quiet --yes --prefix "$newest_postgres" --channel conda-forge postgresql=18.6 >/dev/null
fi
export TAILORPROF_POSTGRES_NEWEST="$newest_postgres/bin"
