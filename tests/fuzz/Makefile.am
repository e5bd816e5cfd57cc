# Included by tests/Makefile.am. A build for fuzzing runs these tests in addition.

FUZZ_LDADD = libfuzz.a $(TOOL_LIBS) $(ISSUER_LIBS) $(CORE_LIBS) $(FUZZER_FLAGS)

if FUZZING
TESTS += tests/fuzz/test_fuzz.py
check_LIBRARIES += libfuzz.a
check_PROGRAMS += $(fuzz_targets)
fuzz_targets = \
	tests/fuzz/fuzz_tlv \
	tests/fuzz/fuzz_input \
	tests/fuzz/fuzz_sm \
	tests/fuzz/fuzz_keys \
	tests/fuzz/fuzz_groups \
	tests/fuzz/fuzz_image \
	tests/fuzz/fuzz_passive \
	tests/fuzz/fuzz_cvc \
	tests/fuzz/fuzz_conf \
	tests/fuzz/fuzz_profile \
	tests/fuzz/fuzz_chip \
	tests/fuzz/fuzz_session
endif

libfuzz_a_SOURCES = tests/fuzz/fuzz.c tests/fuzz/fuzz.h
EXTRA_DIST += tests/fuzz/test_fuzz.py

tests_fuzz_fuzz_tlv_LDADD = $(FUZZ_LDADD)
tests_fuzz_fuzz_input_LDADD = $(FUZZ_LDADD)
tests_fuzz_fuzz_sm_LDADD = $(FUZZ_LDADD)
tests_fuzz_fuzz_keys_LDADD = $(FUZZ_LDADD)
tests_fuzz_fuzz_groups_LDADD = $(FUZZ_LDADD)
tests_fuzz_fuzz_image_LDADD = $(FUZZ_LDADD)
tests_fuzz_fuzz_passive_LDADD = $(FUZZ_LDADD)
tests_fuzz_fuzz_cvc_LDADD = $(FUZZ_LDADD)
tests_fuzz_fuzz_conf_LDADD = $(FUZZ_LDADD)
tests_fuzz_fuzz_profile_LDADD = $(FUZZ_LDADD)
tests_fuzz_fuzz_chip_LDADD = $(FUZZ_LDADD)
tests_fuzz_fuzz_session_LDADD = $(FUZZ_LDADD)
