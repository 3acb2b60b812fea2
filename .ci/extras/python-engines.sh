# Numba needs SciPy for BLAS. Its llvmlite also serves the Python example.
pip_install numba 0.68.1 scipy
pip_install jax 0.10.2
export TAILORPROF_NUMBA="$TAILORPROF_CACHE/numba-0.68.1"
export TAILORPROF_JAX="$TAILORPROF_CACHE/jax-0.10.2"
