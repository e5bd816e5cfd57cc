"""The RPM package, as far as Debian can build it."""

from release import SOURCE, Release, main, need


class Rpm(Release):
    def test_the_package(self):
        need("rpmbuild")
        self.tarball()
        self.shell(f"""CFLAGS=-O0 rpmbuild -bb --nodeps --nocheck --define "_topdir $PWD/rpm" --define "_sourcedir $PWD" '{SOURCE}/packaging/opensc-idl.spec'""")
        listing = self.shell("rpm --query --package --list --requires rpm/RPMS/*/opensc-idl-0*.rpm")
        for line in (r"/usr/lib\w*/opensc-idl/card-idl\.so", "/usr/bin/idl-tool", "opensc", "/etc/opensc-idl/trust", r".*/opensc-idl-update\.timer"):
            self.assertRegex(listing, f"(?m)^{line}$")


if __name__ == "__main__":
    main()
