# Builds the libraries, and installs them with the headers, a pkg-config file and the licences:
#   make && make install PREFIX=/usr/local

PREFIX ?= /usr/local
DOCDIR ?= $(PREFIX)/share/doc/unishift
CARGO_TARGET_DIR ?= ../../target
# The folder that has the libraries.
BUILT ?= $(CARGO_TARGET_DIR)/release
SHARED := libunishift.$(if $(filter Darwin,$(shell uname)),dylib,so)
VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' ../../Cargo.toml)

.PHONY: all install

all $(BUILT)/libunishift.a:
	cargo build --release --locked --package unishift-c --target-dir "$(CARGO_TARGET_DIR)"

install: $(BUILT)/libunishift.a
	install -d "$(DESTDIR)$(PREFIX)/include" "$(DESTDIR)$(PREFIX)/lib/pkgconfig" "$(DESTDIR)$(DOCDIR)"
	install -m 644 include/unishift.h include/unishift_iconv.h "$(DESTDIR)$(PREFIX)/include"
	install -m 644 "$(BUILT)/libunishift.a" "$(DESTDIR)$(PREFIX)/lib"
	install -m 755 "$(BUILT)/$(SHARED)" "$(DESTDIR)$(PREFIX)/lib"
	sed 's|@PREFIX@|$(abspath $(PREFIX))|; s|@VERSION@|$(VERSION)|' unishift.pc.in > "$(DESTDIR)$(PREFIX)/lib/pkgconfig/unishift.pc"
	install -m 644 ../../LICENSE-MIT ../../LICENSE-APACHE "$(DESTDIR)$(DOCDIR)"
	install -m 644 ../language/src/data/NOTICE "$(DESTDIR)$(DOCDIR)/NOTICE-models"
	install -m 644 ../scalar/src/legacy/data/NOTICE "$(DESTDIR)$(DOCDIR)/NOTICE-code-pages"
