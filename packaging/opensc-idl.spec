# The modules are private.
%global __provides_exclude_from ^%{_libdir}/%{name}/.*$
# configure.ac gives the reason for optimizing for size.
%global optflags %{optflags} -Os
%{!?_unitdir:%global _unitdir /usr/lib/systemd/system}

Name:           opensc-idl
Version:        0.3.0
Release:        1%{?dist}
Summary:        OpenSC driver for chip driving licences
License:        LGPL-2.1-or-later
Source0:        %{name}-%{version}.tar.gz
ExclusiveArch:  x86_64 aarch64

BuildRequires:  gcc
BuildRequires:  make
BuildRequires:  opensc
BuildRequires:  pkgconfig(cmocka)
BuildRequires:  pkgconfig(json-c)
BuildRequires:  pkgconfig(libcrypto) >= 3.0
BuildRequires:  pkgconfig(libcurl)
BuildRequires:  pkgconfig(libedit)
BuildRequires:  pkgconfig(libjpeg)
BuildRequires:  pkgconfig(libopenjp2)
BuildRequires:  pkgconfig(libpcsclite)
BuildRequires:  pkgconfig(libpng)
BuildRequires:  pkgconfig(p11-kit-1)
Requires:       libcurl.so.4()(64bit)
Requires:       opensc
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
install -D -m 644 -t %{buildroot}%{_unitdir} packaging/systemd/*

%check
%make_build check TESTS='$(unit_tests)'

%preun
if [ "$1" = 0 ]; then
    systemctl disable --now opensc-idl-update.timer >/dev/null 2>&1 || :
    for conf in $(grep -ls '# idl-tool setup' %{_sysconfdir}/opensc*.conf %{_sysconfdir}/opensc/opensc.conf); do
        echo "$conf still names the driver of opensc-idl. Other cards keep working."
        echo "To take it out, install opensc-idl again and run 'idl-tool setup --remove'. Or delete"
        echo "each line with '# idl-tool setup', and the word 'idl' in any list card_drivers."
    done
fi

%files
%license COPYING
%doc %{_docdir}/%{name}
%dir %{_sysconfdir}/%{name}
%dir %{_sysconfdir}/%{name}/profiles
%dir %{_sysconfdir}/%{name}/trust
%{_unitdir}/opensc-idl-update.*
%{_bindir}/idl-sim
%{_bindir}/idl-tool
%{_libdir}/%{name}
%{_datadir}/%{name}
%{_datadir}/bash-completion/completions/idl-sim
%{_datadir}/bash-completion/completions/idl-tool
%{_mandir}/man1/idl-sim.1*
%{_mandir}/man1/idl-tool.1*

%changelog
* Mon Dec 21 2026 The opensc-idl project - 0.3.0-1
- Package version 0.3.0.

* Sun Dec 20 2026 The opensc-idl project - 0.2.0-1
- Package version 0.2.0.

* Sun Dec 20 2026 The opensc-idl project - 0.1.0-1
- Package version 0.1.0.
