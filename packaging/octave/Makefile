# Run by `pkg install`. GMP cannot be built in a path with a space, so the build moves to /tmp.
all:
	set -e; build=$$(mktemp -d /tmp/chebfrac.XXXXXX); trap 'rm -rf "$$build"' EXIT; \
	cp -R project/. "$$build"; \
	(cd "$$build" && TMPDIR="$$build" PATH="$$PATH:$$HOME/.cargo/bin" $(MAKE) octave); \
	cp "$$build"/matlab/chebfrac_*.* ../inst
