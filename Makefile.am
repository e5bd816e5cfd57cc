ACLOCAL_AMFLAGS = -I m4

moduledir = $(libdir)/opensc-idl
profiledir = $(pkgdatadir)/profiles
confdir = $(sysconfdir)/opensc-idl
completiondir = $(datadir)/bash-completion/completions

AM_CPPFLAGS = -I$(srcdir)/src -I$(srcdir) $(DEPENDENCY_CFLAGS) $(OPENSC_CFLAGS) \
	-D_GNU_SOURCE -DOPENSSL_API_COMPAT=30000 -DOPENSSL_NO_DEPRECATED \
	-DIDL_MODULE_DIR='"$(moduledir)"' -DIDL_PROFILE_DIR='"$(profiledir)"' -DIDL_SYSCONF_DIR='"$(confdir)"' \
	-DIDL_SHIPPED_PROFILES='"$(dist_profile_DATA)"'
AM_CFLAGS = -std=c11 -fPIC -fvisibility=hidden -ffunction-sections -fdata-sections $(WARNING_CFLAGS) $(HARDENING_CFLAGS)
AM_LDFLAGS = $(HARDENING_LDFLAGS) $(OPENSC_LDFLAGS)
# A module exports what its own sources mark, and nothing of the archives that it takes in.
module_link_flags = $(AM_LDFLAGS) -shared -Wl,-soname,$@ -Wl,--exclude-libs,ALL

# Automake adds "u", of which binutils warns.
ARFLAGS = cr

bin_PROGRAMS = idl-tool idl-sim
noinst_LIBRARIES = libcore.a libcommon.a libchip.a libissuer.a libtools.a

# They are linked as programs with -shared: only ELF systems are served, and libtool would double the time of
# a build. install-exec-local installs them, so that --program-prefix leaves their names alone.
modules = card-idl.so idl-sim-pcsc.so
if DRIVER
modules += $(glue_modules)
endif
noinst_PROGRAMS = $(modules)

CORE_LIBS = libcore.a $(CRYPTO_LIBS) $(JSON_LIBS)
ISSUER_LIBS = libissuer.a libchip.a $(JPEG_LIBS) $(OPENJPEG_LIBS) -lm
TOOL_LIBS = libtools.a libcommon.a $(OPENSC_LIBS) $(OPENJPEG_LIBS) $(PNG_LIBS) $(EDIT_LIBS) -lm

dist_profile_DATA = \
	profiles/algeria.conf \
	profiles/eu.codes \
	profiles/generic-eu.conf \
	profiles/generic-iso.conf \
	profiles/netherlands.conf

# All that knows nothing of OpenSC.
libcore_a_SOURCES = \
	src/base/apdu.c src/base/apdu.h \
	src/base/array.c src/base/array.h \
	src/base/buf.c src/base/buf.h \
	src/base/date.c src/base/date.h \
	src/base/error.c src/base/error.h \
	src/base/file.c src/base/file.h \
	src/base/library.h \
	src/base/limits.h \
	src/base/list.c src/base/list.h \
	src/base/span.c src/base/span.h \
	src/base/text.c src/base/text.h \
	src/base/tlv.c src/base/tlv.h \
	src/crypto/cipher.c src/crypto/cipher.h \
	src/crypto/context.c src/crypto/context.h \
	src/crypto/domain.c src/crypto/domain.h \
	src/crypto/group.c src/crypto/group.h \
	src/crypto/group_dh.c \
	src/crypto/group_ec.c \
	src/crypto/group_kind.h \
	src/crypto/group_numbers.c \
	src/crypto/p11_kit.c src/crypto/p11_kit.h \
	src/crypto/pem.c src/crypto/pem.h \
	src/crypto/signature.c src/crypto/signature.h \
	src/crypto/spki.c src/crypto/spki.h \
	src/crypto/token_key.c src/crypto/token_key.h \
	src/crypto/token_module.c src/crypto/token_module.h \
	src/sm/channel.c src/sm/channel.h \
	src/sm/sm.c src/sm/sm.h \
	src/lds/aids.h \
	src/lds/biometrics.c src/lds/biometrics.h \
	src/lds/categories.c src/lds/categories.h \
	src/lds/cbeff.c src/lds/cbeff.h \
	src/lds/codes.c src/lds/codes.h \
	src/lds/country.c src/lds/country.h \
	src/lds/cvc.c src/lds/cvc.h \
	src/lds/details.c src/lds/details.h \
	src/lds/dg1.c src/lds/dg1.h \
	src/lds/dg12.c src/lds/dg12.h \
	src/lds/eap.c src/lds/eap.h \
	src/lds/fields.c src/lds/fields.h \
	src/lds/files.c src/lds/files.h \
	src/lds/image.c src/lds/image.h \
	src/lds/input.c src/lds/input.h \
	src/lds/jpeg2000.c src/lds/jpeg2000.h \
	src/lds/json.c src/lds/json.h \
	src/lds/licence_number.c src/lds/licence_number.h \
	src/lds/mechanisms.c src/lds/mechanisms.h \
	src/lds/mrz.c src/lds/mrz.h \
	src/lds/node.c src/lds/node.h \
	src/lds/oids.h \
	src/lds/problems.c src/lds/problems.h \
	src/lds/profile.c src/lds/profile.h \
	src/lds/security_infos.c src/lds/security_infos.h \
	src/lds/signed_data.c src/lds/signed_data.h \
	src/lds/sod.c src/lds/sod.h \
	src/lds/tags.h \
	src/lds/value.c src/lds/value.h \
	src/pki/certificate.c src/pki/certificate.h \
	src/pki/chain.c src/pki/chain.h \
	src/pki/check.c src/pki/check.h \
	src/pki/conformity.c src/pki/conformity.h \
	src/pki/csca.c src/pki/csca.h \
	src/pki/findings.c src/pki/findings.h \
	src/pki/index.c src/pki/index.h \
	src/pki/revocation.c src/pki/revocation.h \
	src/pki/signature.c src/pki/signature.h \
	src/pki/signer.c src/pki/signer.h \
	src/pki/trust.c src/pki/trust.h \
	src/pki/validation.h \
	src/protocols/active_auth.c src/protocols/active_auth.h \
	src/protocols/bap.c src/protocols/bap.h \
	src/protocols/chip_auth.c src/protocols/chip_auth.h \
	src/protocols/commands.c src/protocols/commands.h \
	src/protocols/credentials.c src/protocols/credentials.h \
	src/protocols/cv_chain.c src/protocols/cv_chain.h \
	src/protocols/eap.c src/protocols/eap.h \
	src/protocols/pace.c src/protocols/pace.h \
	src/protocols/pace_choice.c src/protocols/pace_choice.h \
	src/protocols/pace_math.c src/protocols/pace_math.h \
	src/protocols/read_binary.c src/protocols/read_binary.h \
	src/protocols/terminal_auth.c src/protocols/terminal_auth.h \
	src/verdict/cause.c src/verdict/cause.h \
	src/verdict/crosscheck.c src/verdict/crosscheck.h \
	src/verdict/decoded.c src/verdict/decoded.h \
	src/verdict/dossier.c src/verdict/dossier.h \
	src/verdict/dossier_findings.c src/verdict/dossier_findings.h \
	src/verdict/entitlement.c src/verdict/entitlement.h \
	src/verdict/folder.c src/verdict/folder.h \
	src/verdict/groups.c src/verdict/groups.h \
	src/verdict/json.c src/verdict/json.h \
	src/verdict/non_match.c src/verdict/non_match.h \
	src/verdict/obligations.c src/verdict/obligations.h \
	src/verdict/record.c src/verdict/record.h \
	src/verdict/report.c src/verdict/report.h \
	src/verdict/requirements.c src/verdict/requirements.h \
	src/verdict/verdict.c src/verdict/verdict.h \
	src/licence/access.c src/licence/access.h \
	src/licence/active_authentication.c src/licence/active_authentication.h \
	src/licence/answer.c src/licence/answer.h \
	src/licence/budget.c src/licence/budget.h \
	src/licence/card_access.c src/licence/card_access.h \
	src/licence/chip_authentication.c src/licence/chip_authentication.h \
	src/licence/connection.c src/licence/connection.h \
	src/licence/context.c src/licence/context.h \
	src/licence/credential_cache.c src/licence/credential_cache.h \
	src/licence/describe.c src/licence/describe.h \
	src/licence/detect.c src/licence/detect.h \
	src/licence/drops.c src/licence/drops.h \
	src/licence/fetch.c src/licence/fetch.h \
	src/licence/file_forms.c src/licence/file_forms.h \
	src/licence/forms.c src/licence/forms.h \
	src/licence/identity.c src/licence/identity.h \
	src/licence/inspect.c src/licence/inspect.h \
	src/licence/lengths.c src/licence/lengths.h \
	src/licence/licence.c src/licence/licence.h \
	src/licence/link_test.c src/licence/link_test.h \
	src/licence/login.c src/licence/login.h \
	src/licence/master_file.c src/licence/master_file.h \
	src/licence/observer.h \
	src/licence/open.c src/licence/open.h \
	src/licence/pace_cam.c src/licence/pace_cam.h \
	src/licence/passthrough.c src/licence/passthrough.h \
	src/licence/password.c src/licence/password.h \
	src/licence/proofs.c src/licence/proofs.h \
	src/licence/resume.c src/licence/resume.h \
	src/licence/retry.c src/licence/retry.h \
	src/licence/roots.c src/licence/roots.h \
	src/licence/select.c src/licence/select.h \
	src/licence/session.c src/licence/session.h \
	src/licence/settings.c src/licence/settings.h \
	src/licence/step.c src/licence/step.h \
	src/licence/terminal_authentication.c src/licence/terminal_authentication.h \
	src/licence/transfer.c src/licence/transfer.h \
	src/licence/transfer_end.c \
	src/licence/transfer_parts.h \
	src/licence/transfer_recovery.c

include drivers/Makefile.am
include tools/Makefile.am
include src/sim/Makefile.am

# For clang-tidy and clangd.
CLEANFILES = compile_flags.txt
compile_flags.txt: Makefile
	printf '%s\n' $(DEFS) $(AM_CPPFLAGS) -DIDL_OPENSC_ABI=2700 -std=c11 >$@

install-data-local:
	$(MKDIR_P) "$(DESTDIR)$(confdir)/trust" "$(DESTDIR)$(confdir)/profiles"

# Release 0.2.0 also installed libopensc-idl.so, which nothing uses now.
install-exec-local: $(modules)
	$(MKDIR_P) "$(DESTDIR)$(moduledir)"
	rm -f "$(DESTDIR)$(moduledir)/libopensc-idl.so"
	$(INSTALL_PROGRAM) $(modules) "$(DESTDIR)$(moduledir)"

uninstall-local:
	for name in $(modules); do rm -f "$(DESTDIR)$(moduledir)/$$name"; done

dist_man_MANS = docs/man/idl-sim.1 docs/man/idl-tool.1
dist_completion_DATA = packaging/completion/idl-sim packaging/completion/idl-tool
nobase_dist_doc_DATA = NEWS README.md \
	docs/applications.md \
	docs/architecture.md \
	docs/chips.md \
	docs/contributing.md \
	docs/desk.md \
	docs/glossary.md \
	docs/guards.md \
	docs/installing.md \
	docs/json.md \
	docs/objects.md \
	docs/performance.md \
	docs/phone.md \
	docs/profiles.md \
	docs/protocols.md \
	docs/report.png \
	docs/security.md \
	docs/settings.md \
	docs/terminal-authentication.md \
	docs/troubleshooting.md \
	docs/trust.md \
	docs/virtual-licence.md \
	docs/web.md

EXTRA_DIST = .clang-format .clang-tidy packaging/debian packaging/opensc-idl.spec packaging/systemd scripts

include tests/Makefile.am
include tests/release/Makefile.am
