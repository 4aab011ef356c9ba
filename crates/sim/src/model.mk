# Links a Verilated design and harness.cpp into a shared library. Run it in Verilator's output
# directory. The platform's flags, and the lists of sources, come from Verilator's own makefiles.
# LEVEL is the design's optimisation.

include Vtop.mk

CXXFLAGS += -fPIC -fvisibility=hidden -w

# Each group of sources is compiled as one, so that Verilator's headers are parsed once.
unite = printf '\043include "%s.cpp"\n' $(1) > $@.cpp && $(CXX) $(CXXFLAGS) $(CPPFLAGS) $(2) -c $@.cpp -o $@

../runtime.o:
	$(call unite,$(VM_GLOBAL_FAST) $(VM_GLOBAL_SLOW),-O2)

../fast.o:
	$(call unite,$(VM_FAST) harness,$(LEVEL))

# What runs once is not worth optimising.
../slow.o:
	$(call unite,$(VM_SLOW),-O0)

../model.so: ../fast.o ../slow.o
	$(CXX) $(LDFLAGS) -shared $^ ../runtime.o $(LDLIBS) -o $@
