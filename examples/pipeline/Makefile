textures := $(patsubst art/%.svg,out/%.fbt,$(wildcard art/*.svg))

all: $(textures)

out/%.fbt: art/%.svg
	crisptex fbt $< -o $@ --strict --depfile $@.d

-include $(textures:=.d)
