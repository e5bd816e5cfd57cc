# Included by tests/Makefile.am. The removal of guards is run by hand; only its lists and its parser are tested.

TESTS += tests/guards/test_lists.py
EXTRA_DIST += \
	tests/guards/guards.py \
	tests/guards/remove.py \
	tests/guards/suite.py \
	tests/guards/survivors \
	tests/guards/survivors.py \
	tests/guards/switch.h \
	tests/guards/test_lists.py
