# The tests that install the package outside the checkout need git.
command -v git >/dev/null || apt_install git
