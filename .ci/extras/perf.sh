# perf itself, LLVM's JIT and symbolizer, binutils, and Go's pprof: what the readers are checked against.
command -v perf >/dev/null || apt_install linux-perf
command -v lli >/dev/null || apt_install llvm llvm-runtime
command -v llvm-addr2line >/dev/null || apt_install llvm
command -v addr2line >/dev/null || apt_install binutils
command -v go >/dev/null || apt_install golang-go
# Newer versions of Go compile the tool on first use, which is too slow for a test.
go tool -n pprof >/dev/null &
checks+=($!)
