import sys

from tailorprof import Dictionary

name, path = sys.argv[1:]
dictionary = Dictionary("writers", name, plan="key", description='a "plan"\\\n\té😀')
operators = dictionary.level("operator")
tasks = dictionary.level("task", operators, tag_register="r14")
join = operators.add("join", "Join", kind="join", rows=7, detail="a = b")
scan = operators.add("scan", "Scan", parent=join)
with join:
    with scan:
        read = tasks.add("read", "Read")
    probe = tasks.add("probe", "Probe")

if name == "fusion":
    probe.link(scan)
if name == "spans":
    with probe.span():
        pass
if name == "addresses":
    probe.add_code(0x7F0000001000, 16)
    dictionary.retire()
if name == "names":
    probe.add_symbol("probe_table")
    probe.add_lines("query.c", 1, 2)
    dictionary.share_symbol("hash")
    dictionary.add_source("query.c", "a;\nb;\n")
if name == "tags":
    read.tag()
    print(probe.tag())
dictionary.save(path)
