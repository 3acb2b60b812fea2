//! A small engine that fuses a plan into one loop with Cranelift.

use std::error::Error;

use cranelift_codegen::ir::SourceLoc; // profiling
use cranelift_codegen::ir::{condcodes::IntCC, types::I64, AbiParam, Block, InstBuilder, Value};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Variable};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{default_libcall_names, Module};
use tailorprof::{Dictionary, Level}; // profiling

#[derive(Debug)]
enum Operator {
    Scan,
    /// Each round waits for the one before, so its cost is proportional to `rounds`.
    Hash {
        rounds: i64,
    },
    Filter {
        bit: u8,
    },
    Sum,
}

/// Each filter keeps half of its rows, so the three hashes cost 20%, 30% and 50%.
const PLAN: [Operator; 7] = [
    Operator::Scan,
    Operator::Hash { rounds: 2000 },
    Operator::Filter { bit: 20 },
    Operator::Hash { rounds: 6000 },
    Operator::Filter { bit: 21 },
    Operator::Hash { rounds: 20000 },
    Operator::Sum,
];

struct Generator<'function> {
    builder: FunctionBuilder<'function>,
    sum: Variable,
    operators: Level, // profiling
}

impl Generator<'_> {
    /// Writes an operator, and inside it those above it. `row` is its input.
    fn produce(&mut self, plan: &[Operator], row: Value) {
        // profiling: begin
        let operator = self.operators.add(&plan.len().to_string(), &format!("{:?}", plan[0]));
        if let Some(below) = self.operators.active() {
            below.set_parent(&operator);
        }
        let scope = operator.enter();
        self.mark();
        // profiling: end
        self.write(plan, row);
        // profiling: begin
        drop(scope);
        self.mark();
        // profiling: end
    }

    // profiling: begin
    /// Instructions from here on belong to the active operator.
    fn mark(&mut self) {
        let location = self.operators.active().map(|operator| SourceLoc::new(operator.number()));
        self.builder.set_srcloc(location.unwrap_or_default());
    }
    // profiling: end

    fn write(&mut self, plan: &[Operator], row: Value) {
        let above = &plan[1..];
        match plan[0] {
            Operator::Scan => self.repeat(row, |this, key| this.produce(above, key)),
            Operator::Hash { rounds } => {
                let hash = self.builder.declare_var(I64);
                self.builder.def_var(hash, row);
                let rounds = self.builder.ins().iconst(I64, rounds);
                self.repeat(rounds, |this, _| {
                    let value = this.builder.use_var(hash);
                    let (shift, factor) = (this.constant(15), this.constant(0x2c1b_3c6d));
                    let shifted = this.builder.ins().ushr(value, shift);
                    let mixed = this.builder.ins().bxor(value, shifted);
                    let next = this.builder.ins().imul(mixed, factor);
                    this.builder.def_var(hash, next);
                });
                let hashed = self.builder.use_var(hash);
                self.produce(above, hashed);
            }
            Operator::Filter { bit } => {
                let mask = self.constant(1 << bit);
                let is_kept = self.builder.ins().band(row, mask);
                self.when(is_kept, None, |this| this.produce(above, row));
            }
            Operator::Sum => {
                let sum = self.builder.use_var(self.sum);
                let sum = self.builder.ins().iadd(sum, row);
                self.builder.def_var(self.sum, sum);
            }
        }
    }

    fn constant(&mut self, value: i64) -> Value {
        self.builder.ins().iconst(I64, value)
    }

    /// After the body it jumps to `next`, or else goes on.
    fn when(&mut self, condition: Value, next: Option<Block>, body: impl FnOnce(&mut Self)) {
        let (inside, after) = (self.builder.create_block(), self.builder.create_block());
        self.builder.ins().brif(condition, inside, &[], after, &[]);
        self.builder.switch_to_block(inside);
        body(self);
        self.builder.ins().jump(next.unwrap_or(after), &[]);
        self.builder.switch_to_block(after);
    }

    fn repeat(&mut self, times: Value, body: impl FnOnce(&mut Self, Value)) {
        let (counter, head, zero) = (self.builder.declare_var(I64), self.builder.create_block(), self.constant(0));
        self.builder.def_var(counter, zero);
        self.builder.ins().jump(head, &[]);
        self.builder.switch_to_block(head);
        let turn = self.builder.use_var(counter);
        let goes_on = self.builder.ins().icmp(IntCC::SignedLessThan, turn, times);
        self.when(goes_on, Some(head), |this| {
            body(this, turn);
            let one = this.constant(1);
            let next = this.builder.ins().iadd(turn, one);
            this.builder.def_var(counter, next);
        });
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    // profiling: begin
    let dictionary = Dictionary::new("cranelift-example", "hashes");
    let operators = dictionary.level("operator", &[]);
    // profiling: end
    let mut module = JITModule::new(JITBuilder::new(default_libcall_names())?);
    let mut context = module.make_context();
    context.func.signature.params.push(AbiParam::new(I64));
    context.func.signature.returns.push(AbiParam::new(I64));

    let mut scratch = FunctionBuilderContext::new();
    let mut builder = FunctionBuilder::new(&mut context.func, &mut scratch);
    let (entry, sum) = (builder.create_block(), builder.declare_var(I64));
    builder.append_block_params_for_function_params(entry);
    builder.switch_to_block(entry);
    let (rows, zero) = (builder.block_params(entry)[0], builder.ins().iconst(I64, 0));
    builder.def_var(sum, zero);
    let mut generator = Generator {
        builder,
        sum,
        operators, // profiling
    };
    generator.produce(&PLAN, rows);
    let mut builder = generator.builder;
    let result = builder.use_var(sum);
    builder.ins().return_(&[result]);
    builder.seal_all_blocks();
    builder.finalize(module.target_config());

    let id = module.declare_anonymous_function(&context.func.signature)?;
    module.define_function(id, &mut context)?;
    module.finalize_definitions()?;
    let code = module.get_finalized_function(id);
    // profiling: begin
    for range in context.compiled_code().ok_or("no code")?.buffer.get_srclocs_sorted() {
        if let Some(operator) = dictionary.component(range.loc.bits()) {
            operator.add_code(code as u64 + u64::from(range.start), range.end - range.start);
        }
    }
    dictionary.publish()?;
    // profiling: end

    // SAFETY: that is the signature given above.
    let query: extern "C" fn(i64) -> i64 = unsafe { std::mem::transmute(code) };
    println!("The sum is {}.", query(100_000));
    Ok(())
}
