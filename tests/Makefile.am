# Included by the Makefile.am at the top. Every test prints TAP.

TEST_EXTENSIONS = .py
LOG_DRIVER = env AM_TAP_AWK='$(AWK)' $(SHELL) $(top_srcdir)/build-aux/tap-driver.sh
LOG_COMPILER = $(srcdir)/tests/unit/run
PY_LOG_DRIVER = $(LOG_DRIVER)
PY_LOG_COMPILER = $(PYTHON) -B
AM_TESTS_ENVIRONMENT = CMOCKA_MESSAGE_OUTPUT=TAP IDL_BUILD='$(abs_builddir)' OPENSC_PREFIX='$(OPENSC_PREFIX)' CC='$(CC)'; \
	export CMOCKA_MESSAGE_OUTPUT IDL_BUILD OPENSC_PREFIX CC;

# For the test programs, which link to all that is not OpenSC's.
LDADD = libsupport.a $(ISSUER_LIBS) $(CORE_LIBS) $(CMOCKA_LIBS)

unit_tests =
check_LIBRARIES =

if HAVE_CMOCKA
check_LIBRARIES += libsupport.a
unit_tests += \
	tests/unit/test_base \
	tests/unit/test_input \
	tests/unit/test_sm \
	tests/unit/test_channel \
	tests/unit/test_wrong_answers \
	tests/unit/test_choices \
	tests/unit/test_cv_chain \
	tests/unit/test_decode \
	tests/unit/test_entitlement \
	tests/unit/test_vectors_bap \
	tests/unit/test_vectors_pace \
	tests/unit/test_vectors_eac \
	tests/unit/test_vectors_active \
	tests/unit/test_vectors_passive \
	tests/unit/test_vectors_recordings \
	tests/unit/test_suites \
	tests/unit/test_rights \
	tests/unit/test_pki \
	tests/unit/test_budget \
	tests/unit/test_verdict \
	tests/unit/test_cause \
	tests/unit/test_dossier \
	tests/unit/test_folder \
	tests/unit/test_non_match \
	tests/unit/test_guards \
	tests/unit/test_noise \
	tests/unit/test_answer \
	tests/unit/test_retry \
	tests/unit/test_lengths \
	tests/unit/test_transfer \
	tests/unit/test_resume \
	tests/unit/test_describe \
	tests/unit/test_chips \
	tests/unit/test_habits \
	tests/unit/test_password \
	tests/unit/test_faults \
	tests/unit/test_swaps \
	tests/unit/test_licence \
	tests/unit/test_commands \
	tests/unit/test_confine \
	tests/unit/test_crls \
	tests/unit/test_hosts \
	tests/unit/test_eap \
	tests/unit/test_bsi \
	tests/unit/test_memory
endif

if HAVE_OPENPACE
unit_tests += tests/unit/test_openpace
endif

libsupport_a_SOURCES = \
	tests/unit/answer.h \
	tests/unit/edit.c tests/unit/edit.h \
	tests/unit/exchanges.h \
	tests/unit/mint.c tests/unit/mint.h \
	tests/unit/rig.c tests/unit/rig.h \
	tests/unit/scalars.c tests/unit/scalars.h \
	tests/unit/script.c \
	tests/unit/support.c tests/unit/support.h

tests_unit_test_memory_LDFLAGS = $(AM_LDFLAGS) -Wl,--wrap=calloc,--wrap=realloc

tests_unit_test_hosts_LDFLAGS = $(AM_LDFLAGS) \
	-Wl,--wrap=EC_GROUP_new_by_curve_name_ex,--wrap=EVP_CIPHER_fetch,--wrap=EVP_DigestVerifyInit_ex,--wrap=EVP_DigestSignInit_ex
tests_unit_test_confine_LDADD = libtools.a $(LDADD) $(PNG_LIBS)
tests_unit_test_confine_LDFLAGS = $(AM_LDFLAGS) -Wl,--wrap=opj_decode
tests_unit_test_crls_LDADD = $(TOOL_LIBS) $(LDADD)
tests_unit_test_bsi_SOURCES = tests/unit/test_bsi.c tests/unit/bsi_cases.c tests/unit/bsi_cases.h
tests_unit_test_openpace_LDADD = $(LDADD) $(OPENPACE_LIBS)
tests_unit_test_openpace_SOURCES = tests/unit/test_openpace.c tests/unit/openpace_chip.c tests/unit/openpace_chip.h

tests_e2e_threads_LDADD =
tests_e2e_threads_LDFLAGS = $(AM_LDFLAGS) -pthread

# The slowest first, so that a parallel run ends evenly.
e2e_tests = \
	tests/e2e/test_pcscd.py \
	tests/e2e/test_lost_cards.py \
	tests/e2e/test_phone.py \
	tests/e2e/test_watch.py \
	tests/e2e/test_results.py \
	tests/e2e/test_resets.py \
	tests/e2e/test_tool.py \
	tests/e2e/test_desk.py \
	tests/e2e/test_page.py \
	tests/e2e/test_stock_tools.py \
	tests/e2e/test_neighbours.py \
	tests/e2e/test_cases.py \
	tests/e2e/test_folders.py \
	tests/e2e/test_keys.py \
	tests/e2e/test_applications.py \
	tests/e2e/test_recipes.py \
	tests/e2e/test_operations.py \
	tests/e2e/test_configuration.py \
	tests/e2e/test_trust.py \
	tests/e2e/test_revocations.py \
	tests/e2e/test_readers.py \
	tests/e2e/test_loader.py \
	tests/e2e/test_buffers.py \
	tests/e2e/test_probe.py \
	tests/e2e/test_setup.py \
	tests/e2e/test_prompt.py \
	tests/e2e/test_signals.py \
	tests/e2e/test_usage.py \
	tests/e2e/test_web.py \
	tests/e2e/test_manual.py \
	tests/e2e/test_source.py \
	tests/e2e/test_abi.py

check_PROGRAMS = $(unit_tests) tests/e2e/threads
TESTS = $(e2e_tests) $(unit_tests)

include tests/drawn/Makefile.am
include tests/fuzz/Makefile.am
include tests/guards/Makefile.am

EXTRA_DIST += $(e2e_tests) \
	tests/abi/64-bit.tsv \
	tests/abi/armhf.tsv \
	tests/abi/measure.py \
	tests/e2e/client.py \
	tests/e2e/faulty_reader.c \
	tests/e2e/format-1 \
	tests/e2e/format-2 \
	tests/e2e/harness.py \
	tests/e2e/helgrind.supp \
	tests/e2e/libopensc.py \
	tests/e2e/pcscd.py \
	tests/e2e/phone.py \
	tests/e2e/spy_pcsc.c \
	tests/e2e/start_asan.c \
	tests/e2e/stock.py \
	tests/unit/run

EXTRA_PROGRAMS = tests/bench/bench
CLEANFILES += $(EXTRA_PROGRAMS)
EXTRA_DIST += tests/bench/bench.py
tests_bench_bench_LDADD = $(CORE_LIBS) $(OPENPACE_LIBS)
tests_bench_bench_SOURCES = tests/bench/bench.c tests/unit/openpace_chip.c tests/unit/openpace_chip.h

.PHONY: bench
bench: all tests/bench/bench$(EXEEXT)
	@$(AM_TESTS_ENVIRONMENT) $(PYTHON) -B $(srcdir)/tests/bench/bench.py
