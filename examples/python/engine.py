"""A small engine that fuses a plan into one loop with llvmlite, and profiles a run of it."""

import ctypes

import tailorprof  # profiling
from llvmlite import binding, ir

WORD = ir.IntType(64)
# Each round waits for the one before, so the hashes cost 10%, 30% and 60%.
PLAN = [1000, 3000, 6000]

# profiling: begin
dictionary = tailorprof.Dictionary("llvmlite-example", "hashes")
operators = dictionary.level("operator")
by_line: dict[int | None, tailorprof.Component] = {}
# profiling: end

module = ir.Module()
function = ir.Function(module, ir.FunctionType(WORD, [WORD]), "query")
builder = ir.IRBuilder(function.append_basic_block())

# profiling: begin
file = module.add_debug_info("DIFile", {"filename": "plan", "directory": ""})
fields = {"language": ir.DIToken("DW_LANG_C"), "file": file, "emissionKind": ir.DIToken("LineTablesOnly")}
unit = module.add_debug_info("DICompileUnit", fields, is_distinct=True)
signature = module.add_debug_info("DISubroutineType", {"types": module.add_metadata([])})
fields = {"name": "query", "file": file, "type": signature, "isDefinition": True, "unit": unit}
scope = module.add_debug_info("DISubprogram", fields, is_distinct=True)
function.set_metadata("dbg", scope)
module.add_named_metadata("llvm.dbg.cu", unit)
module.add_named_metadata("llvm.module.flags", [ir.IntType(32)(2), "Debug Info Version", ir.IntType(32)(3)])
# profiling: end

row = function.args[0]
for number, rounds in enumerate(PLAN, start=1):
    # profiling: begin
    by_line[number] = operators.add(f"hash{number}", f"Hash {rounds} rounds", kind="project")
    builder.debug_metadata = module.add_debug_info("DILocation", {"line": number, "scope": scope})
    # profiling: end
    before, body, after = builder.block, function.append_basic_block(), function.append_basic_block()
    builder.branch(body)
    builder.position_at_end(body)
    turn, value = builder.phi(WORD), builder.phi(WORD)
    hashed = builder.mul(builder.xor(value, builder.lshr(value, WORD(15))), WORD(0x2C1B3C6D))
    next_turn = builder.add(turn, WORD(1))
    for variable, first, later in ((turn, WORD(0), next_turn), (value, row, hashed)):
        variable.add_incoming(first, before)
        variable.add_incoming(later, body)
    builder.cbranch(builder.icmp_signed("<", next_turn, WORD(rounds)), body, after)
    builder.position_at_end(after)
    row = hashed
builder.ret(row)

binding.initialize_native_target()
binding.initialize_native_asmprinter()
machine = binding.Target.from_default_triple().create_target_machine()
engine = binding.create_mcjit_compiler(binding.parse_assembly(str(module)), machine)
# profiling: begin
objects: list[bytes] = []
engine.set_object_cache(lambda _, content: objects.append(content))
# profiling: end
engine.finalize_object()
address = engine.get_function_address("query")
query = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64)(address)

# profiling: begin
dictionary.add_object(objects[0], lambda frames: by_line.get(frames[0].line), function="query", address=address)
dictionary.publish()
with tailorprof.profile("--frequency", "4000"):
    # profiling: end
    print(sum(query(key) & 1 for key in range(100_000)), "hashes are odd.")
