# Included by tests/Makefile.am. Chips that are drawn from a seed, and the switches that they are made of.

drawn_tests =

if HAVE_CMOCKA
drawn_tests += tests/drawn/test_drawn tests/drawn/test_generator tests/drawn/test_switches
endif

check_PROGRAMS += $(drawn_tests)
TESTS += tests/drawn/test_programs.py $(drawn_tests)
EXTRA_DIST += tests/drawn/test_programs.py

tests_drawn_test_drawn_SOURCES = tests/drawn/test_drawn.c tests/drawn/sample.c tests/drawn/sample.h

bench: tests/drawn/test_drawn$(EXEEXT)
