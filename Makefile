# make           builds build/slr, and installs nothing
# make run       solves the sine example          } these four first install
# make test      runs the tests                   } the packages that they miss
# make bench     runs the benchmark               }
# make paper     redoes the paper's experiments   }
# make install   copies the program and the headers to PREFIX
BUILD ?= build
PREFIX ?= /usr/local
CXXFLAGS ?= -O2
WARNINGS = -Wall -Wextra -Wpedantic -Wshadow -Wconversion
COMPILE = $(CXX) -std=c++20 -I. $(WARNINGS) $(CPPFLAGS) $(CXXFLAGS) -MMD -MP
LIBRARIES = $(LDFLAGS) -lglpk -pthread
NEED = CXX='$(CXX)' CPPFLAGS='$(CPPFLAGS)' sh .ci/install g++ libglpk-dev
AGAIN = $(MAKE) --no-print-directory $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell getconf _NPROCESSORS_ONLN))

EXAMPLES = $(patsubst %.cpp,$(BUILD)/%,$(wildcard examples/*.cpp))
SUITES = tests/support.cpp $(filter-out tests/support.cpp,$(wildcard tests/*.cpp))

.PHONY: all run test bench paper install clean
all: $(BUILD)/slr

run:
	@$(NEED)
	+@$(AGAIN) all
	$(BUILD)/slr solve examples/sine.mod

test:
	@$(NEED) doctest-dev glpk-utils
	+@$(AGAIN) all $(BUILD)/tests/suites $(EXAMPLES)
	SLR_BUILD=$(BUILD) $(BUILD)/tests/suites

bench paper:
	@$(NEED)
	+@$(AGAIN) $(BUILD)/tests/benchmark/$@
	$(BUILD)/tests/benchmark/$@ $(BUILD)

# The benchmark compares with NLopt and dlib where they are installed.
has = $(shell $(CXX) $(CPPFLAGS) -E -x c++ -include $(1) /dev/null >/dev/null 2>&1 && echo $(2))
$(BUILD)/tests/benchmark/bench: LIBRARIES += $(call has,nlopt.h,-lnlopt) $(call has,dlib/revision.h,-ldlib -lblas -llapack)

$(BUILD)/%: %.cpp
	@mkdir -p $(@D)
	$(COMPILE) $< -o $@ $(LIBRARIES)

# The suites are compiled as one file, because the headers take most of the time.
$(BUILD)/tests/suites.cpp: tests
	@mkdir -p $(@D)
	printf '#include "%s"  // NOLINT(bugprone-suspicious-include)\n' $(SUITES) > $@

TEST_FLAGS ?= -O0
$(BUILD)/tests/suites: $(BUILD)/tests/suites.cpp
	$(COMPILE) $(TEST_FLAGS) $< -o $@ $(LIBRARIES)

install: all
	mkdir -p "$(DESTDIR)$(PREFIX)/bin" "$(DESTDIR)$(PREFIX)/include/slr"
	install $(BUILD)/slr "$(DESTDIR)$(PREFIX)/bin"
	cp -R slr.hpp oracles extras "$(DESTDIR)$(PREFIX)/include/slr"
	echo '#include "slr/slr.hpp"' > "$(DESTDIR)$(PREFIX)/include/slr.hpp"

clean:
	rm -rf $(BUILD)

-include $(wildcard $(BUILD)/*.d $(BUILD)/*/*.d $(BUILD)/*/*/*.d)
