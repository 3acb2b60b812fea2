command -v llvm-config >/dev/null || { echo "LLVM's development files are not installed" >&2; exit 77; }
echo 'int twice(int value) { return 2 * value; }' | cc -g -shared -x c -o kernel.so -
