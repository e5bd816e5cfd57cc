# OpenSC loads a module only if it was built for the same release.
%global opensc_release %(opensc-tool --info | sed -n 's/^OpenSC \\([0-9.]*\\).*/\\1/p')

Name:           opensc-idl
Version:        0.2.0
Release:        1%{?dist}
Summary:        OpenSC driver for chip driving licences
License:        LGPL-2.1-or-later
Source0:        %{name}-%{version}.tar.gz
ExclusiveArch:  x86_64

BuildRequires:  gcc
BuildRequires:  make
BuildRequires:  opensc
BuildRequires:  pkgconfig(cmocka)
BuildRequires:  pkgconfig(json-c)
BuildRequires:  pkgconfig(libcrypto) >= 3.0
BuildRequires:  pkgconfig(libjpeg)
BuildRequires:  pkgconfig(libopenjp2)
BuildRequires:  pkgconfig(libpcsclite)
BuildRequires:  pkgconfig(libpng)
BuildRequires:  pkgconfig(p11-kit-1)
Requires:       opensc = %{opensc_release}
Requires:       p11-kit

%description
Reads driving licences that follow ISO/IEC 18013-3 or its EU variant, and shows
their data groups and their Active Authentication key to OpenSC's tools and to
PKCS #11 applications. Run "idl-tool setup" to enable the driver.

%prep
%autosetup

%build
%configure --docdir=%{_docdir}/%{name}
%make_build

%install
%make_install

%check
%make_build check TESTS='$(unit_tests)'

%files
%license COPYING
%doc %{_docdir}/%{name}
%{_bindir}/idl-sim
%{_bindir}/idl-tool
%{_libdir}/%{name}
%{_datadir}/%{name}
%{_datadir}/bash-completion/completions/idl-sim
%{_datadir}/bash-completion/completions/idl-tool
%{_mandir}/man1/idl-sim.1*
%{_mandir}/man1/idl-tool.1*

%changelog
* Sun Dec 20 2026 The opensc-idl project - 0.2.0-1
- Package version 0.2.0.

* Sun Dec 20 2026 The opensc-idl project - 0.1.0-1
- Package version 0.1.0.
