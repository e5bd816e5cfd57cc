# Included by the Makefile.am at the top. "make check" leaves these out; scripts/test release runs them.

# The slowest first, so that a parallel run ends evenly.
release_tests = \
	tests/release/test_debian.py \
	tests/release/test_arm.py \
	tests/release/test_release.py \
	tests/release/test_hosts.py \
	tests/release/test_rpm.py

EXTRA_DIST += $(release_tests) tests/release/release.py
